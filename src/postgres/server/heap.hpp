// Counts this library's C++ heap against phen.memory_limit, since work_mem does not see it.
#pragma once

#include "language/attribution.hpp"

#include <new>

namespace phen {

class HeapLimitReached : public std::bad_alloc {
public:
    explicit HeapLimitReached(StatementNumber statement = nobody) : largest_holder(statement) {}

    StatementNumber largest_holder;
};

std::size_t heap_in_use();
std::size_t heap_limit();

// Is called before the limit refuses anything.
inline void (*drop_caches)() = nullptr;

// Lifts the limit, for code that must not fail because of it.
class UnlimitedHeap {
public:
    UnlimitedHeap() { ++holders; }
    ~UnlimitedHeap() { --holders; }
    UnlimitedHeap(const UnlimitedHeap&) = delete;
    UnlimitedHeap& operator=(const UnlimitedHeap&) = delete;

    static bool is_held() { return holders > 0; }

private:
    static inline int holders = 0;
};

} // namespace phen

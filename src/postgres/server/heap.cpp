#include "postgres/server/heap.hpp"

#include "postgres/server/settings.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <malloc.h>

namespace phen {
namespace {

std::size_t bytes_in_use = 0;
std::array<std::size_t, nobody + 1> bytes_held{}; // for each statement

// A block's last bytes say whom it was allocated for.
std::byte* label_of(void* block, std::size_t usable) {
    return static_cast<std::byte*>(block) + usable - sizeof(StatementNumber);
}

StatementNumber largest_holder(std::size_t wanted) {
    StatementNumber largest = nobody;
    std::size_t most = 0;
    for (StatementNumber statement = 0; statement < nobody; ++statement)
        if (const std::size_t bytes = bytes_held[statement] + (statement == working_for ? wanted : 0);
            bytes > most) {
            most = bytes;
            largest = statement;
        }
    return largest;
}

} // namespace

std::size_t heap_in_use() {
    return bytes_in_use;
}

std::size_t heap_limit() {
    return static_cast<std::size_t>(settings::memory_limit_kb) * 1024;
}

} // namespace phen

// The link keeps these private, so other C++ libraries in the backend, such as GEOS, are not affected. The
// array and nothrow forms call them.
void* operator new(std::size_t size) {
    const std::size_t limit = phen::heap_limit();
    if ((size > limit || phen::bytes_in_use > limit - size) && !phen::UnlimitedHeap::is_held())
        throw phen::HeapLimitReached(phen::largest_holder(std::min(size, limit)));
    void* block = std::malloc(std::max(size, size + sizeof phen::working_for));
    if (block == nullptr)
        throw std::bad_alloc();
    const std::size_t usable = malloc_usable_size(block);
    std::memcpy(phen::label_of(block, usable), &phen::working_for, sizeof phen::working_for);
    phen::bytes_in_use += usable;
    phen::bytes_held[phen::working_for] += usable;
    return block;
}

void operator delete(void* block) noexcept {
    if (block == nullptr)
        return;
    const std::size_t usable = malloc_usable_size(block);
    phen::StatementNumber holder = phen::nobody;
    std::memcpy(&holder, phen::label_of(block, usable), sizeof holder);
    phen::bytes_in_use -= usable;
    phen::bytes_held[std::min(holder, phen::nobody)] -= usable;
    std::free(block);
}

void operator delete(void* block, std::size_t /*size*/) noexcept {
    operator delete(block);
}

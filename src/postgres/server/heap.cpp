#include "postgres/server/heap.hpp"

#include "postgres/server/settings.hpp"

#include <cstdlib>
#include <malloc.h>

namespace phen {
namespace {

std::size_t bytes_in_use = 0;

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
        throw phen::HeapLimitReached();
    void* block = std::malloc(size == 0 ? 1 : size);
    if (block == nullptr)
        throw std::bad_alloc();
    phen::bytes_in_use += malloc_usable_size(block);
    return block;
}

void operator delete(void* block) noexcept {
    phen::bytes_in_use -= malloc_usable_size(block);
    std::free(block);
}

void operator delete(void* block, std::size_t /*size*/) noexcept {
    operator delete(block);
}

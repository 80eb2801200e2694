#include "postgres/server/heap.hpp"

#include "postgres/server/settings.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

namespace phen {
namespace {

// Comes before each block.
struct alignas(std::max_align_t) Label {
    union {
        std::size_t bytes; // of both together
        Label* next_spare;
    };
    StatementNumber holder;
};

// Evaluating one entity takes and frees thousands of small blocks, far more than malloc keeps at hand.
constexpr std::size_t largest_spare = 1024;
constexpr std::size_t most_spare_bytes_of_a_size = std::size_t{64} * 1024;
struct Spares {
    Label* first = nullptr;
    std::size_t bytes = 0;
};
std::array<Spares, largest_spare / sizeof(Label) + 1> spares_by_size{};

std::size_t bytes_in_use = 0;
std::array<std::size_t, nobody + 1> bytes_held{}; // for each statement

Spares* spares_of(std::size_t bytes) {
    return bytes <= largest_spare ? &spares_by_size[bytes / sizeof(Label)] : nullptr;
}

Label* take_block(std::size_t bytes) {
    Spares* spares = spares_of(bytes);
    if (spares == nullptr || spares->first == nullptr)
        return static_cast<Label*>(std::malloc(bytes));
    spares->bytes -= bytes;
    return std::exchange(spares->first, spares->first->next_spare);
}

void give_back(Label* block) {
    Spares* spares = spares_of(block->bytes);
    if (spares == nullptr || spares->bytes >= most_spare_bytes_of_a_size) {
        std::free(block);
        return;
    }
    spares->bytes += block->bytes;
    block->next_spare = std::exchange(spares->first, block);
}

bool has_room_for(std::size_t size) {
    return size <= heap_limit() && bytes_in_use <= heap_limit() - size;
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

void make_room_for(std::size_t size) {
    if (size > std::size_t{PTRDIFF_MAX})
        throw HeapLimitReached(working_for);
    if (UnlimitedHeap::is_held())
        return;
    if (drop_caches != nullptr)
        drop_caches();
    if (!has_room_for(size))
        throw HeapLimitReached(largest_holder(std::min(size, heap_limit())));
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
    using namespace phen;
    if (!has_room_for(size))
        make_room_for(size);
    const std::size_t bytes = (size + 2 * sizeof(Label) - 1) / sizeof(Label) * sizeof(Label);
    Label* label = take_block(bytes);
    if (label == nullptr)
        throw std::bad_alloc();
    label->bytes = bytes;
    label->holder = working_for;
    bytes_in_use += bytes;
    bytes_held[working_for] += bytes;
    return label + 1;
}

void operator delete(void* block) noexcept {
    using namespace phen;
    if (block == nullptr)
        return;
    Label* label = static_cast<Label*>(block) - 1;
    bytes_in_use -= label->bytes;
    bytes_held[label->holder] -= label->bytes;
    give_back(label);
}

void operator delete(void* block, std::size_t /*size*/) noexcept {
    operator delete(block);
}

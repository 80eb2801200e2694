#include "postgres/run/stream_cache.hpp"
#include "postgres/server/heap.hpp"

extern "C" {
#include "utils/inval.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

std::uint64_t catalogue_generation = 0;

// Never destroyed, since the process may exit at any point.
std::map<std::int64_t, CachedStream>& cached_streams() {
    static auto* const by_id = new std::map<std::int64_t, CachedStream>;
    return *by_id;
}

// Not pg_class, which every vacuum changes. A view that is renamed has its row type renamed too.
void watch_catalogue() {
    if (drop_caches != nullptr)
        return;
    cached_streams();
    for (const auto cache :
         {PROCOID, AGGFNOID, OPEROID, TYPEOID, ATTNUM, ENUMOID, CONSTROID, CASTSOURCETARGET, COLLOID,
          NAMESPACEOID, AUTHOID, AUTHMEMROLEMEM, TSCONFIGOID, TSCONFIGMAP, TSDICTOID})
        server([&] {
            CacheRegisterSyscacheCallback(cache, [](Datum, int, uint32) { ++catalogue_generation; }, 0);
        });
    drop_caches = [] { cached_streams().clear(); };
}

} // namespace

CachedStream take_from_cache(Stream& stream) {
    watch_catalogue();
    const std::uint64_t generation = catalogue_generation;
    std::erase_if(cached_streams(), [&](const auto& entry) { return entry.second.generation != generation; });
    if (auto entry = cached_streams().extract(stream.id);
        entry && has_same_basis(stream, entry.mapped().compiled))
        return std::move(entry.mapped());
    return {compile_for_run(stream), {}, generation};
}

void put_in_cache(const Stream& stream, CachedStream cached) {
    if (heap_in_use() > heap_limit() / 4)
        cached_streams().clear();
    const UnlimitedHeap or_the_map_could_be_cleared_while_it_grows;
    cached_streams().insert_or_assign(stream.id, std::move(cached));
}

} // namespace phen

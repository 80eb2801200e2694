// What a process keeps of a stream from one batch to the next. A batch takes it out, and puts it back only if
// it succeeds. It is all dropped when the server announces a change to any kind of object that a plan can
// depend on, or when phen.memory_limit needs the room.
#pragma once

#include "postgres/batch/quiet_entities.hpp"
#include "postgres/conditions/compiled_stream.hpp"

namespace phen {

struct CachedStream {
    CompiledStream compiled;
    QuietEntities quiet;
    std::uint64_t generation; // of the server's catalogue
};

// Compiles the stream anew if it must. Call it while acting as the stream's owner, with its lock.
CachedStream take_from_cache(Stream& stream);
void put_in_cache(const Stream& stream, CachedStream cached);

} // namespace phen

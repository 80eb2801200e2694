// Clears the catalogue of what was dropped, detached, or left out of a dump. A reference to a
// relation that was left out is 0, and readers of the catalogue take it for a dropped one.
#pragma once

namespace phen {

// An input or a definition outlives its view or table, so that phen_define can bring it back.
void forget_dropped_relations();

// A stream lasts as long as its anchor. Afterwards the name of each that has none is free.
void forget_lost_streams();

// The next run takes their rows for lost, as it does those of a partition that was left out of a dump. One
// that is attached again by then is new to it.
void mark_detached_partitions();

} // namespace phen

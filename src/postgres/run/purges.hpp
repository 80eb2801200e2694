// Works out how far an input has been purged. No trigger could tell, since dropping a partition fires none:
// instead, an input counts as purged when its oldest row is gone.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"
#include "postgres/tracking/change_log.hpp"

namespace phen {

// `oldest` has the earliest end that was read, for each input.
void note_oldest_rows(Stream& stream, const CompiledStream& compiled,
                      const std::map<std::size_t, Time>& oldest);

// The first two are distant_past if there was none.
struct Purge {
    // Just after the last row that a DELETE took, or else the oldest row left.
    Time gone_before = distant_past;
    // That row's end. Rows that came late into the purged stretch do not count.
    Time oldest_left = distant_past;
    // Rows from this time on were taken as purged until now, and are back.
    Time undone_from = open_end;
};

// Must see all notes, to tell what triggers saw from a purge that fired none.
Purge find_purge(Stream& stream, const CompiledStream& compiled, std::size_t input, const Notes& notes,
                 std::optional<Time> refresh_from);

} // namespace phen

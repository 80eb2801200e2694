// Works out how far an input has been purged. No trigger could tell, since dropping a partition fires none:
// instead, an input counts as purged when its oldest row is gone.
#pragma once

#include "postgres/conditions/program.hpp"
#include "postgres/tracking/change_log.hpp"

namespace phen {

// `oldest` has the earliest end that was read, for each input.
void note_oldest_rows(Program& program, const std::map<std::size_t, Time>& oldest);

// The end of the oldest row that a purge left, or distant_past if there was none. Rows that came late into
// the purged stretch do not count, now or later.
Time find_purge_edge(Program& program, std::size_t input, const Notes& notes);

// A purge by DELETE is known to have stopped at its last row. Takes and gives an edge for each phenomenon.
std::vector<Time> edges_for_repair(Program& program, std::vector<Time> edges, Time late_row);

} // namespace phen

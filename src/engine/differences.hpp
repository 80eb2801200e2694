// From what a table holds to what it should hold, in the fewest changes.
#pragma once

#include "engine/query.hpp"

namespace phen {

// With both ends, the detection keeps its row and only its end moves.
struct Change {
    Key key; // in the order of the head's variables
    Time start;
    std::optional<Time> old_end;
    std::optional<Time> new_end;
};

using Changes = std::vector<Change>;

Key head_key(const Output& output, const Key& node_key);

// Appends to each output's changes, and has the memory note what the tables will then hold.
void collect_changes(const Division& division, const Answer& answer, WorkingMemory& memory,
                     std::vector<Changes>& changes);

// For a caller that writes the answer to the tables by other means.
void note_reported(const Division& division, const Answer& answer, WorkingMemory& memory);

} // namespace phen

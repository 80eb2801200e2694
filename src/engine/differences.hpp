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

// How a repair's comparison differs from that of an ordinary query.
struct Comparison {
    // More of the repair's batches follow. Only settled spans are written, and a row stays while one of those
    // batches could still give its start, so that it keeps its id.
    bool is_partial = false;
    // The definition has a new text. A row that was open at its beginning, and that the text does not give,
    // ends there.
    bool is_new_text = false;
    // Missing rows that end before this were deleted on purpose, and are not added again.
    Time adds_from = distant_past;
};

Key head_key(const Output& output, const Key& node_key);

// Also has the memory note what the table will then hold.
Changes changes_to_table(const Division& division, const Output& output, const Answer& answer,
                         WorkingMemory& memory, const Comparison& comparison = {});

// For the definitions that fill no table here, has the memory note the unsettled spans that a new text would
// have to take over. Returns whether those have changed.
bool note_hidden_results(const Division& division, const Query& query, const Answer& answer,
                         WorkingMemory& memory);

} // namespace phen

// What the engine keeps for one entity between queries.
#pragma once

#include "engine/table.hpp"
#include "language/plan.hpp"

namespace phen {

struct NodeMemory {
    // The node is done with everything before this time.
    Time from = distant_past;
    // For each operand, the settled spans that can still matter.
    std::vector<Table> kept;
    // The settled beginnings of its own intervals whose ends are not settled.
    Table stems;
    // Its unsettled spans as the detection tables have them, if it fills a table.
    Table reported;
};

// One for each node of the division. Its size does not depend on how long the stream has run.
using WorkingMemory = std::vector<NodeMemory>;

// The settled past of a recorded node. Only a repair reads it.
struct NodeHistory {
    Table spans;
    // The stretches from an instant to whatever decided it, for `~>>` and iteration.
    Table waits;
};

// One for each node of the division.
using History = std::vector<NodeHistory>;

WorkingMemory empty_memory(const Division& division);
bool is_empty(const WorkingMemory& memory);
bool is_empty(const History& history);
void merge_into(History& history, History more, const Division& division);

} // namespace phen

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
    // False for a node that this entity has not met. It is not stored.
    bool is_restored = false;
};

// One for each node of the division. Its size does not depend on how long the stream has run.
using WorkingMemory = std::vector<NodeMemory>;

// The settled past of a recorded node. Only a repair reads it.
struct NodeHistory {
    Table spans;
    // Stretches that start on an instant of the left operand. For iteration, each lasts while that instant is
    // the latest and can link. For `~>>`, they lead up to the instant that a result starts on.
    Table waits;
};

// `~>>` and `<@` also record the step from each day's last instant to the next instant. So a repair finds a
// recent one to start from, and a purge of whole days hides none that it needs. Days are those of UTC.
Time next_midnight(Time time);

// One for each node of the division.
using History = std::vector<NodeHistory>;

WorkingMemory empty_memory(const Division& division);
bool is_empty(const WorkingMemory& memory);
bool is_empty(const History& history);
void merge_into(History& history, History more, const Division& division);

} // namespace phen

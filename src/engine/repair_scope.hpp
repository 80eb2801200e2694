// Which of a division's nodes a repair takes back, and how far it may take each. It is the same for all
// entities.
#pragma once

#include "engine/query.hpp"

namespace phen {

struct RepairScope {
    // Those that depend on what has changed.
    std::vector<bool> is_affected;
    // Those, with what they need and what shares history with them. The rest are left as they are.
    NodeSet nodes;
    // Those of which nothing is stored.
    std::vector<bool> is_new;
    // For each node, the latest horizon of the inputs beneath its definition.
    std::vector<Time> horizons;
    Time window_start = distant_past;

    // The change is to rows that arrived late, so it may reach what a horizon has sealed.
    bool is_for_late_rows = false;
    // The tables may hold rows that the history does not know.
    bool distrusts_tables = false;
};

// `is_changed` is by node, and `horizons` by phenomenon. A state input's is the end of its last lost row, and
// any other's is the first time after that.
RepairScope scope_of_change(const Division& division, std::vector<bool> is_changed,
                            const std::vector<Time>& horizons);

// The nodes that read one of these phenomena, or that fill the table of one.
std::vector<bool> nodes_for(const Division& division, const std::vector<bool>& phenomena);

} // namespace phen

// The totals that `F over W with c` carries: for each time at which an undecided interval of W starts or may
// start, and each group of F, those of the items that ended between then and `until`.
#pragma once

#include "engine/query.hpp"

#include <map>

namespace phen {

struct Ledger {
    // By the values of the node's grouping variables.
    using Accounts = std::map<Key, std::string>;

    Time until = distant_past;
    std::map<Time, Accounts> starts; // one that is not here, and is before `until`, is unknown

    // `until` is not part of the bytes.
    std::string encode(const Engine& engine) const;
    static Ledger decode(const Engine& engine, const PlanNode& node, std::string_view encoded, Time until);
};

} // namespace phen

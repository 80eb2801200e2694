// What the shards of a stream must have, worked out from the coordinator's definitions.
#pragma once

#include <set>

#include "postgres/shards/shard_copies.hpp"

namespace phen {

struct ShardPlan {
    std::set<Oid> sources; // of the inputs with time
    std::vector<StaticCopy> copies;
    std::vector<std::string> names;
    std::string definitions;
    std::vector<std::string> left_out; // each before those that it uses
    std::vector<Diagnostic> warnings;
};

// Refuses a definition with a table that does not divide, unless `leave_out` names it. Hidden ones and inputs
// that do not divide stay on the coordinator, where they do no harm.
ShardPlan plan_shards(Stream& stream, const std::vector<std::string>& leave_out);

} // namespace phen

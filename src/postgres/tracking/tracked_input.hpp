// What a writer needs to know of an input.
#pragma once

#include "algebra/span.hpp"

#include "postgres/server/guard.hpp"

namespace phen {

struct TrackedInput {
    Oid table = InvalidOid; // if there is no such input, or it is not tracked
    bool is_partitioned = false;
    Time window_start = distant_past;
    Time sealed_before = distant_past;
    Time since = distant_past;
};

// Sees the latest commits, since a writer's snapshot may be older than the input. It takes no predicate lock,
// which could make a serializable writer fail.
TrackedInput find_tracked_input(std::int64_t id);

} // namespace phen

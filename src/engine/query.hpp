// One query for one entity: evaluates a division's nodes in order, and moves its working memory on.
#pragma once

#include "engine/conditions.hpp"
#include "engine/flow.hpp"
#include "engine/memory.hpp"

namespace phen {

struct Engine {
    const Plan& plan;
    const Division& division;
    Conditions& conditions;
};

enum class Purpose : std::uint8_t {
    recognise,
    list_incomplete,
    recall,     // also gives the unsettled past, as if it were settled
    checkpoint, // has no input, so input intervals that reach into the window are still to come
};

struct Query {
    Time now;
    // Input before this time will not be given again.
    Time window_start;
    Purpose purpose = Purpose::recognise;
};

// For each leaf of the division, its rows from the previous window's start on, in any order. Other nodes
// have none, and an entity with no input at all may have an empty vector.
using Facts = std::vector<Table>;

struct Answer {
    std::vector<Flow> flows;
    // What this query settled.
    History history;
    // The entity needs no query before this time, unless it has new input.
    Time due = open_end;
};

Answer evaluate(const Engine& engine, WorkingMemory& memory, Facts facts, const Query& query);

} // namespace phen

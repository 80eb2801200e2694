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

// Some of a division's nodes, or all of them if it is empty.
struct NodeSet {
    std::vector<bool> members;

    bool has(std::size_t node) const { return members.empty() || members[node]; }
};

enum class Purpose : std::uint8_t {
    recognise,
    preview, // records no history
    list_incomplete,
};

struct Query {
    Time now;
    // Input before this time will not be given again.
    Time window_start;
    Purpose purpose = Purpose::recognise;
    // The others are left as they are. It holds the operands of each of its nodes.
    NodeSet nodes{};
    const Samples* samples = nullptr; // if the facts have no values in leaves' sampled columns
    // In a rewind: the horizon of the node in hand, and how far its results were known. A new node has none.
    Time horizon = distant_past;
    Time known_until = distant_past;
};

// For each leaf of the division, its rows from the previous window's start on, in any order. Other nodes
// have none, and an entity with no input at all may have an empty vector.
using Facts = std::vector<Table>;

struct Answer {
    std::vector<Flow> flows;
    // What this query settled, in order of time.
    std::vector<Piece> pieces;
    // The entity needs no query before this time, unless it has new input.
    Time due = open_end;
};

Answer evaluate(const Engine& engine, WorkingMemory& memory, Facts facts, const Query& query);

// Tests turn this on. Each flow is then checked, and a fault throws std::logic_error.
inline bool checks_invariants = false;

} // namespace phen

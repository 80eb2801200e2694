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
    // If it is not empty: for each node, a count of the spans that it has handed over.
    std::span<std::int64_t> spans_given{};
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
    // A query before this time would find nothing new in the same input.
    Time deadline = open_end;
    // Rows inside the window may be changed or deleted, and then nothing would name this entity.
    bool has_rows_in_window = false;

    // The entity needs no query before this time, unless it has new input.
    Time due() const { return has_rows_in_window ? distant_past : deadline; }
};

Answer evaluate(const Engine& engine, WorkingMemory& memory, Facts facts, const Query& query);

// Tests turn this on. Each flow is then checked, and a fault throws std::logic_error.
inline bool checks_invariants = false;

} // namespace phen

// One node at one query, or at the time that a repair takes it back to: the view that its operator works on.
#pragma once

#include "engine/evaluator.hpp"
#include "engine/query.hpp"

namespace phen {

struct Step {
    const Engine& engine;
    const Query& query;
    const PlanNode& node;
    std::span<OperandTable> operands; // what was kept, and what is new
    std::span<const Flow* const> sources;
    NodeMemory& memory;
    Flow& flow;
    NodeHistory& history; // of this query
    Time& due;

    const PlanNode& source(std::size_t side) const { return engine.division.nodes[node.operands[side].node]; }
    Binding empty_binding() const { return Binding(engine.plan.variables_of(node).size()); }

    // A key of an operand as a key of this node, with no_value in the columns that the operand lacks.
    std::optional<Key> own_key(std::size_t side, const Key& key) const;

    Evaluator evaluator() const;

    // Sets the flow's table to what the expression gives on the operands.
    void evaluate() const;

    // Whether the operands hold is settled for all times before this.
    Time coverage() const;
    Time coverage_of(std::size_t side) const;

    // Puts spans of a dense first operand, in any order, into the history.
    void release(Table anchors) const;

    // What the operands will not hand over again, from `from` on.
    std::vector<Table> settled_operands(Time from) const;

    // Joins the flow's table to the stems, and moves the node on to `settled`.
    void join_to_stems(Time settled) const;

    // Has the entity evaluated again once the window has passed this time, even with no new row. Otherwise it
    // would hold on to what a purge may already have sealed.
    void return_when_settled(Time time) const;
};

// Of a state: the parts before `time` of the intervals that reach it.
Table stems_at(const Table& state, Time time);

} // namespace phen

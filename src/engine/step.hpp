// One node at one query, after its expression was evaluated: the view that each method settles.
#pragma once

#include "engine/conditions.hpp"
#include "engine/flow.hpp"
#include "engine/memory.hpp"
#include "engine/operand_table.hpp"

namespace phen {

struct Step {
    const PlanNode& node;
    std::size_t variable_count;
    std::span<OperandTable> operands; // what was kept, and what is new
    std::span<const Flow* const> sources;
    Conditions& conditions;
    Time now;
    NodeMemory& memory;
    Flow& flow;

    Binding empty_binding() const { return Binding(variable_count); }

    // A key of an operand as a key of this node, with no_value in the columns that the operand lacks.
    std::optional<Key> own_key(std::size_t operand, const Key& key) const {
        Binding binding = empty_binding();
        if (!operands[operand].bind(key, binding))
            return std::nullopt;
        return project(binding, node.columns);
    }
};

// Each finishes `flow` and sets its frontier, and returns the operands' spans to keep.
std::vector<Table> settle_pointwise(const Step& step);
std::vector<Table> settle_selection(const Step& step);
std::vector<Table> settle_relation(const Step& step);
std::vector<Table> settle_replay(const Step& step);

// Also gives the waits that have ended, followed by those that have not if `with_open_waits`.
std::vector<Table> settle_fold(const Step& step, Table& waits, bool with_open_waits);

// In discrete time a complement reaches one tick beyond its right operand.
Duration complement_reach(const Expression& expression);

// What the operands will not hand over again, from `from` on.
std::vector<Table> settled_operands(const Step& step, Time from);

// Joins new spans to the stems, and leaves the stems for `settled`.
void join_to_stems(Table& table, NodeMemory& memory, Kind kind, Time settled);

void list_incomplete(const Step& step);

} // namespace phen

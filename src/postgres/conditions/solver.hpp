// Solves a plan's conditions for the engine.
#pragma once

#include "engine/conditions.hpp"

#include "postgres/conditions/goal.hpp"
#include "postgres/conditions/static_inputs.hpp"

namespace phen {

// Needs the memory context that was current when it was made. A condition is known by its address, so it must
// be the plan's own.
class Solver : public Conditions {
public:
    Solver(const Plan& solved, Dictionary& dictionary, ReadyExpressions& expressions, StaticInputs& inputs,
           Faults& faults);

    // One that will be asked only about these entities of the division, and so may read less than `general`.
    Solver(const Solver& general, const Division& division, std::span<const Value> entities);

    bool holds(const Occasion& occasion, const Condition& condition, const Binding& binding) override;
    void solve(const Occasion& occasion, const Condition& condition, const Binding& binding,
               const VariableSet& wanted, std::vector<Binding>& solutions) override;
    Reckoner& reckoner(const PlanNode& node, const Expression& form) override;
    Spelling& spelling() override { return sources.dictionary; }

    // For a caller that has a frame of its own.
    Goal& goal(const PlanNode& node, const Condition& condition);

private:
    Solver(const Plan& solved, Dictionary& dictionary, ReadyExpressions& expressions, StaticInputs& inputs,
           Faults& faults, MemoryContext context);

    // Binds the variables that the condition shares with the rest of its definition.
    Frame& frame_for(const PlanNode& node, const Condition& condition, const Binding& binding);

    const Plan& plan;
    StaticInputs& static_inputs;
    std::optional<FocusedInputs> focus;
    GoalSources sources;
    std::unordered_map<const Condition*, Goal> goals;
    std::unordered_map<std::size_t, Frame> frames; // by definition
    std::unordered_map<const Expression*, std::unique_ptr<Reckoner>> reckoners;
    MemoryContext scratch; // reset for each condition, since a batch may solve millions
};

} // namespace phen

#include "postgres/conditions/solver.hpp"
#include "postgres/conditions/form_reckoner.hpp"
#include "postgres/conditions/in_context.hpp"
#include "postgres/server/settings.hpp"

extern "C" {
#include "utils/memutils.h"
}

namespace phen {
namespace {

// The values that the engine is asking about.
class Question final : public Subject {
public:
    Question(const Plan& whole, const GoalSources& of_goals, const Occasion& asked, const Binding& values)
        : plan(whole), sources(of_goals), occasion(asked), binding(values) {
        sources.faults.subject = this;
    }

    Suspect describe() const override {
        const PlanNode& node = occasion.node;
        Suspect suspect{std::nullopt,
                        node.entity_column ? binding[node.columns[*node.entity_column]] : no_value,
                        occasion.time_of(binding),
                        {}};
        for (Variable variable = 0; variable < binding.size(); ++variable)
            if (binding[variable] != no_value) {
                const VariableInfo& info = plan.variables_of(node)[variable];
                const TypeInfo& type = sources.dictionary.type(info.type);
                suspect.values.push_back(
                    {info.name.text, {sources.dictionary.datum_of(binding[variable], type), false}, &type});
            }
        return suspect;
    }

private:
    const Plan& plan;
    const GoalSources& sources;
    const Occasion& occasion;
    const Binding& binding;
};

} // namespace

Solver::Solver(const Plan& solved, Dictionary& dictionary, ReadyExpressions& expressions,
               StaticInputs& inputs, Faults& faults, MemoryContext context)
    : plan(solved), static_inputs(inputs),
      sources{dictionary, expressions, faults,
              [this](const PlanNode& node, const Atom& atom) -> StaticIndex& {
                  return focus ? focus->index_for(node, atom) : static_inputs.index_for(atom);
              }},
      scratch(context) {}

Solver::Solver(const Plan& solved, Dictionary& dictionary, ReadyExpressions& expressions,
               StaticInputs& inputs, Faults& faults)
    : Solver(solved, dictionary, expressions, inputs, faults, server([] {
                 return AllocSetContextCreate(CurrentMemoryContext, "phen condition", ALLOCSET_DEFAULT_SIZES);
             })) {}

Solver::Solver(const Solver& general, const Division& division, std::span<const Value> entities)
    : Solver(general.plan, general.sources.dictionary, general.sources.expressions, general.static_inputs,
             general.sources.faults, general.scratch) {
    constexpr std::size_t most_worth_listing = 10000;
    if (division.entity_type && entities.size() <= most_worth_listing && settings::fast_paths)
        focus.emplace(static_inputs, division, entities);
}

Goal& Solver::goal(const PlanNode& node, const Condition& condition) {
    return goals.try_emplace(&condition, node, condition, sources).first->second;
}

Reckoner& Solver::reckoner(const PlanNode& node, const Expression& form) {
    std::unique_ptr<Reckoner>& known = reckoners[&form];
    if (known == nullptr && form.condition)
        known = make_reckoner(plan, node, form, goal(node, *form.condition), sources, scratch);
    return *known;
}

Frame& Solver::frame_for(const PlanNode& node, const Condition& condition, const Binding& binding) {
    Frame& frame =
        frames.try_emplace(node.definition, plan.variables_of(node), sources.dictionary).first->second;
    for (Variable variable = 0; variable < binding.size(); ++variable) {
        if (condition.scope.free[variable] && binding[variable] != no_value)
            frame.bind(variable, binding[variable]);
        else
            frame.unbind(variable);
    }
    return frame;
}

bool Solver::holds(const Occasion& occasion, const Condition& condition, const Binding& binding) {
    MemoryContextReset(scratch);
    const InContext scope(scratch);
    const Question question(plan, sources, occasion, binding);
    Frame& frame = frame_for(occasion.node, condition, binding);
    bool answer = false;
    sources.faults.fenced([&] { answer = goal(occasion.node, condition).holds(frame); });
    return answer;
}

void Solver::solve(const Occasion& occasion, const Condition& condition, const Binding& binding,
                   const VariableSet& wanted, std::vector<Binding>& solutions) {
    MemoryContextReset(scratch);
    const InContext scope(scratch);
    const Question question(plan, sources, occasion, binding);
    Frame& frame = frame_for(occasion.node, condition, binding);
    const auto add_solution = [&] {
        Binding& solution = solutions.emplace_back(binding);
        bool gives_values = false;
        for (Variable variable = 0; variable < binding.size(); ++variable)
            if (wanted[variable] && condition.scope.gives[variable] && binding[variable] == no_value) {
                solution[variable] = frame.is_bound(variable) ? frame.value(variable) : no_value;
                gives_values = true;
            }
        return !gives_values; // any further solution would be the same
    };
    sources.faults.fenced([&] { goal(occasion.node, condition).solve(frame, Continuation(&add_solution)); });
}

} // namespace phen

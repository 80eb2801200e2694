#include "language/compiler.hpp"

#include <set>

#include "postgres/program.hpp"

extern "C" {
#include "utils/memutils.h"
}

namespace phen {
namespace {

// What conditions allocate is freed after each, since a batch may evaluate millions.
class InScratch {
public:
    explicit InScratch(MemoryContext scratch) {
        MemoryContextReset(scratch);
        outer = MemoryContextSwitchTo(scratch);
    }
    ~InScratch() { MemoryContextSwitchTo(outer); }
    InScratch(const InScratch&) = delete;
    InScratch& operator=(const InScratch&) = delete;

private:
    MemoryContext outer;
};

} // namespace

Program::Program(Stream& compiled, std::vector<Statement> statements)
    : stream(compiled), resolver(stream, dictionary, statements),
      plan(compile(std::move(statements), resolver, {stream.tick, stream.since != distant_past})),
      sources{resolver, dictionary, CurrentMemoryContext,
              [this](const Atom& atom) -> StaticTable& { return static_table(atom); }},
      scratch(server([] {
          return AllocSetContextCreate(CurrentMemoryContext, "phen condition", ALLOCSET_DEFAULT_SIZES);
      })) {}

StaticTable& Program::static_table(const Atom& atom) {
    return static_tables.try_emplace(atom.phenomenon, view(atom.phenomenon), Filter{"true", {}}, dictionary)
        .first->second;
}

Goal& Program::goal(const Condition& condition) {
    return goals.try_emplace(&condition, condition, sources).first->second;
}

Frame& Program::frame_for(const PlanNode& node, const Condition& condition, const Binding& binding) {
    Frame& frame = frames.try_emplace(node.definition, plan.variables_of(node), dictionary).first->second;
    for (Variable variable = 0; variable < binding.size(); ++variable) {
        if (condition.scope.free[variable] && binding[variable] != no_value)
            frame.bind(variable, binding[variable]);
        else
            frame.unbind(variable);
    }
    return frame;
}

bool Program::holds(const PlanNode& node, const Condition& condition, const Binding& binding) {
    const InScratch scope(scratch);
    return goal(condition).holds(frame_for(node, condition, binding));
}

void Program::solve(const PlanNode& node, const Condition& condition, const Binding& binding,
                    const VariableSet& wanted, std::vector<Binding>& solutions) {
    const InScratch scope(scratch);
    Frame& frame = frame_for(node, condition, binding);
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
    goal(condition).solve(frame, Continuation(&add_solution));
}

std::vector<std::size_t> Program::inputs_of(const Division& division) {
    std::set<std::size_t> inputs;
    for (const PlanNode& node : division.nodes)
        if (const Atom* atom = node.method == Method::leaf ? leaf_atom(node) : nullptr)
            inputs.insert(atom->phenomenon);
    return {inputs.begin(), inputs.end()};
}

std::vector<std::size_t> Program::inputs() const {
    std::set<std::size_t> inputs;
    for (const Division& division : plan.divisions)
        std::ranges::copy(inputs_of(division), std::inserter(inputs, inputs.end()));
    return {inputs.begin(), inputs.end()};
}

Value Program::entity_named(const Division& division, const std::string& text) {
    return division.entity_type ? dictionary.value_of(text, *division.entity_type) : no_value;
}

} // namespace phen

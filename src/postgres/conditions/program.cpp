#include "language/compiler.hpp"

#include <set>

#include "postgres/conditions/program.hpp"
#include "postgres/server/settings.hpp"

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

// Where a node of a divided division has its entity.
std::optional<Variable> entity_variable(const Plan& plan, const Division& division, const PlanNode& node) {
    if (node.method == Method::leaf) {
        const Atom& atom = *leaf_atom(node);
        return atom.arguments[plan.phenomena[atom.phenomenon].entity_column.value_or(0)].variable;
    }
    const PlanNode& source = division.nodes[node.operands[0].node];
    const auto column = std::ranges::find(source.columns, entity_variable(plan, division, source));
    if (column == source.columns.end())
        return std::nullopt;
    return node.operands[0].arguments[static_cast<std::size_t>(column - source.columns.begin())].variable;
}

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
    const std::size_t input = atom.phenomenon;
    const std::optional<Variable> entity = asking != nullptr && focus.division != nullptr
                                               ? entity_variable(plan, *focus.division, *asking)
                                               : std::nullopt;
    const auto argument = std::ranges::find(atom.arguments, entity, &Argument::variable);
    if (!entity || argument == atom.arguments.end() || static_tables.contains(input))
        return static_tables.try_emplace(input, view(input), Filter{"true", {}}, dictionary).first->second;

    const auto column = static_cast<std::size_t>(argument - atom.arguments.begin());
    Filter rows;
    rows.sql = is_among(input, column, focus.entities, rows);
    return focus.tables.try_emplace({input, column}, view(input), rows, dictionary).first->second;
}

Program::Focusing::Focusing(Program& focused, const Division& division, std::span<const Value> entities)
    : program(focused) {
    constexpr std::size_t most_worth_listing = 10000;
    if (division.entity_type && entities.size() <= most_worth_listing && settings::fast_paths)
        program.focus = {&division, {entities.begin(), entities.end()}, {}, {}};
}

std::string Program::is_among(std::size_t input, std::size_t column, std::span<const Value> values,
                              Filter& rows) {
    const TypeInfo& type = dictionary.type(plan.phenomena[input].columns[column].type);
    const Oid element_type = type.base == VARCHAROID ? TEXTOID : type.base;
    SqlValues elements;
    for (const Value value : values)
        if (dictionary.fits(value, type))
            elements.push_back({element_type, dictionary.datum_of(value, type)});
    return InputView::column(column) + " OPERATOR(pg_catalog.=) ANY (" +
           rows.add(sql_array(element_type, elements)) + ")";
}

Goal& Program::goal(const PlanNode& node, const Condition& condition) {
    asking = &node;
    return focus.goals.try_emplace(&condition, condition, sources).first->second;
}

Goal& Program::goal(const Condition& condition) {
    asking = nullptr;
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
    return goal(node, condition).holds(frame_for(node, condition, binding));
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
    goal(node, condition).solve(frame, Continuation(&add_solution));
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

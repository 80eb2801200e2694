#include "postgres/leaf.hpp"

#include "postgres/settings.hpp"

namespace phen {

Leaf::Leaf(Program& program, const Division& division, std::size_t place, FactStore& store,
           const std::function<int(std::size_t)>& position)
    : facts(&store), index(place), node(&division.nodes[place]), dictionary(&program.dictionary),
      frame(program.plan.variables_of(*node), program.dictionary), key(node->columns.size()) {
    const std::optional<Condition>& condition = node->expression.condition;
    const Atom& atom = *leaf_atom(*node);
    const Phenomenon& input = program.plan.phenomena[atom.phenomenon];
    if (division.entity_type && input.entity_column)
        entity_variable = atom.arguments[*input.entity_column].variable;
    if (condition)
        goal = &program.goal(*condition);
    if (node->columns.size() == (entity_variable ? 1 : 0))
        only_slot = facts->slot(index, key);

    VariableSet seen;
    for (std::size_t column = 0; column < atom.arguments.size(); ++column) {
        const Argument& argument = atom.arguments[column];
        const std::optional<Variable>& variable = argument.variable;
        const bool is_just_the_entity =
            variable && variable == entity_variable && !(condition && condition->scope.uses[*variable]) &&
            std::ranges::count(atom.arguments, variable, &Argument::variable) == 1;
        if (is_just_the_entity || (!variable && argument.constant == no_value))
            continue;
        uses.push_back({position(column), &dictionary->type(input.columns[column].type), argument,
                        variable && !seen[*variable]});
        if (variable)
            seen.set(*variable);
    }
    is_direct = settings::fast_paths && only_slot && find_direct_tests(program);
}

bool Leaf::find_direct_tests(const Program& program) {
    if (!node->expression.condition)
        return uses.empty();
    for (const Condition& test : node->expression.condition->parts) {
        if (test.test != Test::sql || test.sql.inputs.size() != 1)
            return false;
        const Variable input = test.sql.inputs[0];
        const auto use =
            std::ranges::find(uses, std::optional(input), [](const Use& u) { return u.argument.variable; });
        if (use == uses.end() || use->type->base != frame.type(input).base)
            return false;
        direct_tests.push_back({&program.resolver.expression(test.sql.handle), use->position});
    }
    return std::ranges::all_of(uses, [&](const Use& use) {
        return std::ranges::find(direct_tests, use.position, &DirectTest::position) != direct_tests.end();
    });
}

void Leaf::solve(const SqlRow& row) {
    for (const Use& use : uses) {
        if (row.nulls[use.position])
            return;
        const Datum datum = row.values[use.position];
        const std::optional<Variable>& variable = use.argument.variable;
        if (use.binds)
            frame.bind(variable.value_or(0), datum, *use.type);
        else if (dictionary->intern(datum, *use.type) !=
                 (variable ? frame.value(*variable) : use.argument.constant))
            return;
    }
    const auto add = [&] {
        facts->add(only_slot ? *only_slot : slot_of_solution());
        return only_slot.has_value();
    };
    if (goal != nullptr)
        goal->solve(frame, Continuation(&add));
    else
        add();
}

FactStore::Slot Leaf::slot_of_solution() {
    for (std::size_t i = 0; i < key.size(); ++i)
        key[i] = node->columns[i] == entity_variable ? no_value : frame.value(node->columns[i]);
    if (key.size() > (entity_variable ? 2 : 1))
        return facts->slot(index, key);
    // With one value beside the entity, such as the port, that value finds the slot.
    constexpr auto unknown = std::numeric_limits<FactStore::Slot>::max();
    FactStore::Slot& slot = slots_by_value.find_or_add(std::max(key.front(), key.back()), unknown);
    if (slot == unknown)
        slot = facts->slot(index, key);
    return slot;
}

} // namespace phen

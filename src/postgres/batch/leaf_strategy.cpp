#include "postgres/batch/leaf_strategy.hpp"

#include <algorithm>

#include "postgres/server/settings.hpp"

namespace phen {
namespace {

// The parts, however deep, that name one of the variables themselves.
std::vector<const Condition*> parts_using(const Condition& condition, const VariableSet& variables) {
    std::vector<const Condition*> found;
    for_each_part(condition, [&](const Condition& part) {
        if (part.parts.empty() && (part.scope.uses & variables).any())
            found.push_back(&part);
    });
    return found;
}

// Nothing unless the variable's datum is that of a column, unchanged.
std::optional<int> position_of(const LeafShape& leaf, Variable variable) {
    for (const ColumnUse& use : leaf.uses)
        if (use.argument.variable == variable && use.type->base == leaf.frame.type(variable).base)
            return use.position;
    return std::nullopt;
}

VariableSet row_variables_of(const LeafShape& leaf) {
    VariableSet variables;
    for (const ColumnUse& use : leaf.uses)
        variables.set(use.argument.variable.value_or(0));
    return variables;
}

std::size_t columns_beside_entity(const LeafShape& leaf) {
    return leaf.node.columns.size() - (leaf.entity ? 1 : 0);
}

std::optional<SlotByValue> try_slot_by_value(const LeafShape& leaf, std::span<const Condition> rest,
                                             Dictionary& dictionary, ReadyExpressions& expressions) {
    if (columns_beside_entity(leaf) != 1 || rest.size() > 1)
        return std::nullopt;
    const Variable variable = leaf.node.columns[leaf.node.columns[0] == leaf.entity ? 1 : 0];
    SlotByValue way{variable, &leaf.frame.type(variable), nullptr, {}, {}};
    std::span<const Variable> inputs(&variable, 1);
    if (!rest.empty()) {
        if (rest[0].test != Test::assignment || rest[0].target != variable ||
            row_variables_of(leaf)[variable])
            return std::nullopt;
        way.sql = &expressions[rest[0].sql.handle];
        way.source = &rest[0].sql;
        way.type = &dictionary.type(way.sql->type());
        inputs = rest[0].sql.inputs;
    }
    for (const Variable input : inputs) {
        const std::optional<int> position = position_of(leaf, input);
        if (!position)
            return std::nullopt;
        way.positions.push_back(*position);
    }
    return way.type->by_value ? std::optional(std::move(way)) : std::nullopt;
}

// `parts_before` of the condition come before `rest`.
std::optional<SolveEachZone> try_zones(const LeafShape& leaf, std::size_t parts_before,
                                       std::span<const Condition> rest) {
    const VariableSet row_variables = row_variables_of(leaf);
    const auto part =
        std::ranges::find_if(rest, [&](const Condition& c) { return (c.scope.uses & row_variables).any(); });
    if (part == rest.end())
        return std::nullopt;
    const std::vector<const Condition*> tests = parts_using(*part, row_variables);
    if (tests.size() != 1 || tests[0]->test != Test::sql)
        return std::nullopt;

    SolveEachZone way;
    way.test = tests[0];
    way.row_variables = row_variables;
    for (const Variable input : way.test->sql.inputs)
        if (!way.positions.emplace_back(position_of(leaf, input)) && row_variables[input])
            return std::nullopt;

    VariableSet used_later;
    std::for_each(part + 1, rest.end(), [&](const Condition& later) { used_later |= later.scope.uses; });
    for (const Variable column : leaf.node.columns)
        used_later[column] = used_later[column] || column != leaf.entity;
    if ((used_later & row_variables).any())
        way.parts_with_test = parts_before + static_cast<std::size_t>(part - rest.begin()) + 1;
    return way;
}

} // namespace

LeafStrategy choose_strategy(const LeafShape& leaf, Dictionary& dictionary, ReadyExpressions& expressions) {
    LeafStrategy strategy;
    if (!settings::fast_paths || !std::ranges::all_of(leaf.uses, &ColumnUse::binds))
        return strategy;

    std::span<const Condition> rest;
    if (leaf.node.expression.condition)
        rest = leaf.node.expression.condition->parts;
    for (; !rest.empty() && rest[0].test == Test::sql && rest[0].sql.inputs.size() == 1;
         rest = rest.subspan(1)) {
        const std::optional<int> position = position_of(leaf, rest[0].sql.inputs[0]);
        if (!position)
            break;
        strategy.tests.push_back({&expressions[rest[0].sql.handle], *position, &rest[0].sql});
    }

    TestsSuffice direct;
    for (const Variable variable : leaf.sampled)
        if (const std::optional<int> position = position_of(leaf, variable))
            direct.sampled.push_back(*position);
    if (rest.empty() && columns_beside_entity(leaf) == direct.sampled.size())
        strategy.rest = std::move(direct);
    else if (!leaf.sampled.empty())
        strategy.rest = SolveEachRow();
    else if (auto by_value = try_slot_by_value(leaf, rest, dictionary, expressions))
        strategy.rest = std::move(*by_value);
    else if (auto by_zone = try_zones(leaf, strategy.tests.size(), rest))
        strategy.rest = std::move(*by_zone);
    return strategy;
}

} // namespace phen

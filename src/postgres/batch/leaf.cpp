#include "postgres/batch/leaf.hpp"

#include "postgres/server/settings.hpp"

namespace phen {
namespace {

constexpr auto unknown_slot = std::numeric_limits<FactStore::Slot>::max();

// The parts, however deep, that name one of the variables themselves.
std::vector<const Condition*> parts_using(const Condition& condition, const VariableSet& variables) {
    std::vector<const Condition*> found;
    for_each_part(condition, [&](const Condition& part) {
        if (part.parts.empty() && (part.scope.uses & variables).any())
            found.push_back(&part);
    });
    return found;
}

} // namespace

Leaf::Leaf(BatchContext& context, const Division& division, std::size_t place, FactStore& store,
           const std::function<int(std::size_t)>& position)
    : facts(&store), index(place), node(&division.nodes[place]), dictionary(&context.dictionary),
      frame(context.plan.variables_of(*node), context.dictionary), key(node->columns.size()) {
    const std::optional<Condition>& condition = node->expression.condition;
    const Atom& atom = *leaf_atom(*node);
    const Phenomenon& input = context.plan.phenomena[atom.phenomenon];
    if (division.entity_type && input.entity_column)
        entity_variable = atom.arguments[*input.entity_column].variable;
    if (condition)
        goal = &context.solver.goal(*node, *condition);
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
    if (settings::fast_paths && std::ranges::all_of(uses, &Use::binds))
        find_shortcuts(context.expressions);
}

// Null unless the variable's datum is that of a column, unchanged.
const Leaf::Use* Leaf::direct_use_of(Variable variable) const {
    const auto use =
        std::ranges::find(uses, std::optional(variable), [](const Use& u) { return u.argument.variable; });
    return use != uses.end() && use->type->base == frame.type(variable).base ? &*use : nullptr;
}

void Leaf::find_shortcuts(ReadyExpressions& expressions) {
    std::span<const Condition> rest;
    if (node->expression.condition)
        rest = node->expression.condition->parts;
    for (; !rest.empty() && rest[0].test == Test::sql && rest[0].sql.inputs.size() == 1;
         rest = rest.subspan(1)) {
        const Use* use = direct_use_of(rest[0].sql.inputs[0]);
        if (use == nullptr)
            break;
        direct_tests.push_back({&expressions[rest[0].sql.handle], use->position});
    }
    is_direct = rest.empty() && only_slot;
    find_next_test(rest);
    find_lone_value(expressions, rest);
}

void Leaf::find_next_test(std::span<const Condition> rest) {
    for (const Use& use : uses)
        row_variables.set(use.argument.variable.value_or(0));
    const auto part =
        std::ranges::find_if(rest, [&](const Condition& c) { return (c.scope.uses & row_variables).any(); });
    if (part == rest.end())
        return;
    const std::vector<const Condition*> tests = parts_using(*part, row_variables);
    const auto is_at_hand = [&](Variable input) {
        return !row_variables[input] || direct_use_of(input) != nullptr;
    };
    if (tests.size() != 1 || tests[0]->test != Test::sql ||
        !std::ranges::all_of(tests[0]->sql.inputs, is_at_hand))
        return;

    VariableSet used_later;
    std::for_each(part + 1, rest.end(), [&](const Condition& later) { used_later |= later.scope.uses; });
    for (const Variable column : node->columns)
        used_later[column] = used_later[column] || column != entity_variable;
    next_test = tests[0];
    if ((used_later & row_variables).any())
        parts_with_it = direct_tests.size() + static_cast<std::size_t>(part - rest.begin()) + 1;
}

void Leaf::find_lone_value(ReadyExpressions& expressions, std::span<const Condition> rest) {
    if (node->columns.size() != (entity_variable ? 2 : 1) || rest.size() > 1)
        return;
    const Variable variable = node->columns[node->columns[0] == entity_variable ? 1 : 0];
    LoneValue value{variable, &frame.type(variable), nullptr, {}, {}};
    std::span<const Variable> inputs(&variable, 1);
    if (!rest.empty()) {
        if (rest[0].test != Test::assignment || rest[0].target != variable || row_variables[variable])
            return;
        value.sql = &expressions[rest[0].sql.handle];
        value.type = &dictionary->type(value.sql->type());
        inputs = rest[0].sql.inputs;
    }
    for (const Variable input : inputs) {
        const Use* use = direct_use_of(input);
        if (use == nullptr)
            return;
        value.positions.push_back(use->position);
    }
    if (value.type->by_value)
        lone_value = std::make_unique<LoneValue>(std::move(value));
}

void Leaf::add_lone_value(const RowBlock& rows, std::size_t row) {
    LoneValue& value = *lone_value;
    boost::container::small_vector<Datum, 4> arguments;
    for (const int position : value.positions)
        arguments.push_back(rows.value(row, position));
    const std::optional<Datum> datum =
        value.sql != nullptr ? value.sql->evaluate({arguments.data(), arguments.size()}) : arguments[0];
    if (!datum)
        return;
    FactStore::Slot& slot = value.slots.find_or_add(static_cast<std::int64_t>(*datum), unknown_slot);
    if (slot == unknown_slot) {
        frame.bind(value.variable, *datum, *value.type);
        slot = slot_of_solution();
    }
    facts->add(slot);
}

void Leaf::sift(const RowBlock& rows) {
    if (settings::fast_paths && goal != nullptr && goal->is_hopeless()) {
        passes.fill(false);
        return;
    }
    for (std::size_t row = 0; row < rows.size(); ++row)
        passes[row] = !entity_variable || rows.entities[row] != no_value;
    for (const Use& use : uses)
        for (std::size_t row = 0; row < rows.size(); ++row)
            passes[row] = passes[row] && !rows.is_null(row, use.position);
    for (const auto [test, position] : direct_tests)
        for (std::size_t row = 0; row < rows.size(); ++row)
            if (passes[row])
                passes[row] = test->is_true({&rows.value(row, position), 1});
    if (next_test != nullptr)
        find_zones(rows);
}

void Leaf::find_zones(const RowBlock& rows) {
    AreaFilter* filter = goal->filter_for(*next_test, row_variables);
    if (filter == nullptr)
        return;
    boost::container::small_vector<const Datum*, 4> arguments;
    for (const Variable input : next_test->sql.inputs) {
        const Use* use = direct_use_of(input);
        arguments.push_back(use != nullptr ? &rows.value(0, use->position) : nullptr);
    }
    const std::span found = std::span(zones).first(rows.size());
    filter->find_zones({arguments.data(), arguments.size()}, std::span(passes).first(rows.size()), found);
    answers.resize(std::max<std::size_t>(answers.size(), std::ranges::max(found) + 1));
}

void Leaf::solve(const RowBlock& rows, std::size_t row) {
    for (const Use& use : uses) {
        const Datum datum = rows.value(row, use.position);
        const std::optional<Variable>& variable = use.argument.variable;
        if (use.binds)
            frame.bind(variable.value_or(0), datum, *use.type);
        else if (dictionary->intern(datum, *use.type) !=
                 (variable ? frame.value(*variable) : use.argument.constant))
            return;
    }
    ZoneAnswer& answer = answers[zones[row]];
    if (zones[row] != no_zone && !std::exchange(answer.is_tried, true))
        answer.is_whole = parts_with_it == 0 || !goal->begins_to_hold(frame, parts_with_it);
    const auto add = [&] {
        const FactStore::Slot slot = only_slot ? *only_slot : slot_of_solution();
        facts->add(slot);
        if (answer.is_whole)
            answer.slots.push_back(slot);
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
    FactStore::Slot& slot = slots_by_value.find_or_add(std::max(key.front(), key.back()), unknown_slot);
    if (slot == unknown_slot)
        slot = facts->slot(index, key);
    return slot;
}

} // namespace phen

#include "postgres/batch/leaf.hpp"

#include "postgres/server/settings.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "utils/datum.h"
}

namespace phen {
namespace {

constexpr auto unknown_slot = std::numeric_limits<FactStore::Slot>::max();

} // namespace

Leaf::Leaf(BatchContext& context, const Division& division, std::size_t place, FactStore& store,
           const std::function<int(std::size_t)>& position, bool takes_samples)
    : facts(&store), index(place), node(&division.nodes[place]),
      statement(context.plan.phenomena[node->definition].number()), dictionary(&context.dictionary),
      faults(&context.faults), frame(context.plan.variables_of(*node), context.dictionary),
      key(node->columns.size()) {
    const WorkingFor definition(statement);
    const std::optional<Condition>& condition = node->expression.condition;
    const Atom& atom = *leaf_atom(*node);
    const Phenomenon& input = context.plan.phenomena[atom.phenomenon];
    if (division.entity_type && input.entity_column)
        entity_variable = atom.arguments[*input.entity_column].variable;
    if (condition)
        goal = &context.solver.goal(*node, *condition);
    for (const std::size_t column : node->sampled)
        if (takes_samples)
            sampled.push_back(node->columns[column]);
    if (node->columns.size() - sampled.size() == (entity_variable ? 1 : 0))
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
    strategy =
        choose_strategy({*node, entity_variable, uses, frame, sampled}, *dictionary, context.expressions);
}

void Leaf::add_samples(const RowBlock& rows, std::size_t row) {
    const std::vector<int>& positions = std::get<TestsSuffice>(strategy.rest).sampled;
    for (std::size_t i = 0; i < sampled.size(); ++i)
        add_sample(only_slot.value_or(0), sampled[i], rows.value(row, positions[i]));
}

void Leaf::add_sample(FactStore::Slot slot, Variable variable, Datum datum) {
    const TypeInfo& type = frame.type(variable);
    if (type.by_value) {
        facts->add_sample(slot, datum);
        return;
    }
    // A function may have given a value that points elsewhere.
    if (type.length == -1 && VARATT_IS_EXTERNAL(DatumGetPointer(datum)))
        datum = server([&] { return PointerGetDatum(PG_DETOAST_DATUM(datum)); });
    facts->add_sample(slot, {reinterpret_cast<const std::byte*>(DatumGetPointer(datum)),
                             datumGetSize(datum, false, type.length)});
}

void Leaf::add_by_value(SlotByValue& way, const RowBlock& rows, std::size_t row) {
    boost::container::small_vector<Datum, 4> arguments;
    for (const int position : way.positions)
        arguments.push_back(rows.value(row, position));
    const std::optional<Datum> datum =
        way.sql != nullptr
            ? faults->survive(*node, *way.source,
                              [&] { return way.sql->evaluate({arguments.data(), arguments.size()}); })
            : arguments[0];
    if (!datum)
        return;
    FactStore::Slot& slot = way.slots.find_or_add(static_cast<std::int64_t>(*datum), unknown_slot);
    if (slot == unknown_slot) {
        frame.bind(way.variable, *datum, *way.type);
        slot = slot_of_solution();
    }
    facts->add(slot);
}

void Leaf::sift(RowBlock& rows) {
    working_for = statement;
    if (settings::fast_paths && goal != nullptr && goal->is_hopeless()) {
        passes.fill(false);
        return;
    }
    for (std::size_t row = 0; row < rows.size(); ++row)
        passes[row] = !entity_variable || rows.entities[row] != no_value;
    for (const ColumnUse& use : uses)
        for (std::size_t row = 0; row < rows.size(); ++row)
            passes[row] = passes[row] && !rows.is_null(row, use.position);
    for (const ColumnTest& test : strategy.tests)
        for (std::size_t row = 0; row < rows.size(); ++row)
            if (passes[row]) {
                rows.in_hand = row;
                passes[row] = faults->survive(*node, *test.source, [&] {
                    return test.sql->is_true({&rows.value(row, test.position), 1});
                });
            }
    if (auto* by_zone = std::get_if<SolveEachZone>(&strategy.rest))
        find_zones(*by_zone, rows);
}

void Leaf::find_zones(SolveEachZone& way, const RowBlock& rows) {
    AreaFilter* filter = goal->filter_for(*way.test, way.row_variables);
    if (filter == nullptr)
        return;
    boost::container::small_vector<const Datum*, 4> arguments;
    for (const std::optional<int> position : way.positions)
        arguments.push_back(position ? &rows.value(0, *position) : nullptr);
    const std::span found = std::span(way.zones).first(rows.size());
    filter->find_zones({arguments.data(), arguments.size()}, std::span(passes).first(rows.size()), found);
    way.answers.resize(std::max<std::size_t>(way.answers.size(), std::ranges::max(found) + 1));
}

void Leaf::solve_in_zone(SolveEachZone& way, const RowBlock& rows, std::size_t row) {
    if (!bind(rows, row))
        return;
    SolveEachZone::Answer& answer = way.answers[way.zones[row]];
    if (way.zones[row] != no_zone && !std::exchange(answer.is_tried, true))
        answer.is_whole = way.parts_with_test == 0 || !goal->begins_to_hold(frame, way.parts_with_test);
    solve(answer.is_whole ? &answer : nullptr);
}

bool Leaf::bind(const RowBlock& rows, std::size_t row) {
    for (const ColumnUse& use : uses) {
        const Datum datum = rows.value(row, use.position);
        const std::optional<Variable>& variable = use.argument.variable;
        if (use.binds)
            frame.bind(variable.value_or(0), datum, *use.type);
        else if (dictionary->intern(datum, *use.type) !=
                 (variable ? frame.value(*variable) : use.argument.constant))
            return false;
    }
    return true;
}

void Leaf::solve(SolveEachZone::Answer* answer) {
    const auto add = [&] {
        const FactStore::Slot slot = only_slot ? *only_slot : slot_of_solution();
        facts->add(slot);
        if (answer != nullptr)
            answer->slots.push_back(slot);
        for (const Variable variable : sampled)
            add_sample(slot, variable, frame.datum(variable));
        return only_slot && sampled.empty();
    };
    if (goal != nullptr)
        goal->solve(frame, Continuation(&add));
    else
        add();
}

FactStore::Slot Leaf::slot_of_solution() {
    for (std::size_t i = 0; i < key.size(); ++i)
        key[i] = node->columns[i] == entity_variable || std::ranges::count(sampled, node->columns[i]) > 0
                     ? no_value
                     : frame.value(node->columns[i]);
    if (key.size() > (entity_variable ? 2 : 1))
        return facts->slot(index, key);
    // With one value beside the entity, such as the port, that value finds the slot.
    FactStore::Slot& slot = slots_by_value.find_or_add(std::max(key.front(), key.back()), unknown_slot);
    if (slot == unknown_slot)
        slot = facts->slot(index, key);
    return slot;
}

} // namespace phen

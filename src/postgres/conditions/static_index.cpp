#include "algebra/interrupt.hpp"

#include <algorithm>

#include "postgres/conditions/in_context.hpp"
#include "postgres/conditions/static_index.hpp"

namespace phen {
namespace {

bool fits(StaticTable& table, std::uint32_t row, const Atom& atom) {
    for (std::size_t column = 0; column < atom.arguments.size(); ++column) {
        const Argument& argument = atom.arguments[column];
        if (!argument.variable && argument.constant == no_value)
            continue;
        if (table.cell(row, column).is_null)
            return false;
        const std::size_t first_use =
            argument.variable ? column_of(atom, *argument.variable).value_or(0) : column;
        if (first_use != column && table.value(row, column) != table.value(row, first_use))
            return false;
        if (!argument.variable && table.value(row, column) != argument.constant)
            return false;
    }
    return true;
}

} // namespace

std::optional<std::size_t> column_of(const Atom& atom, Variable variable) {
    const auto found = std::ranges::find(atom.arguments, std::optional(variable), &Argument::variable);
    if (found == atom.arguments.end())
        return std::nullopt;
    return found - atom.arguments.begin();
}

StaticIndex::StaticIndex(StaticTable& indexed, const Atom& matched, MemoryContext context)
    : table(indexed), atom(matched), home(context) {
    for (std::uint32_t row = 0; row < table.size(); ++row) {
        poll_interrupts();
        if (fits(table, row, atom))
            all_rows.push_back(row);
    }
}

const StaticIndex::Rows& StaticIndex::rows_with(const Key& columns, Frame& frame) {
    static const Rows none;
    const auto [index, is_new] = hashed.try_emplace(columns);
    Key key;
    if (is_new)
        for (const std::uint32_t row : all_rows) {
            poll_interrupts();
            for (const Value column : columns)
                key.push_back(table.value(row, column));
            index->second[key].push_back(row);
            key.clear();
        }
    for (const Value column : columns)
        key.push_back(frame.value(atom.arguments[column].variable.value_or(0)));
    const auto found = index->second.find(key);
    return found == index->second.end() ? none : found->second;
}

StaticIndex::Areas StaticIndex::areas_for(const Condition& test, const Expr* tree, const Frame& frame) const {
    Areas made;
    for (const Variable input : test.sql.inputs) {
        std::vector<Datum>& values = made.columns.emplace_back();
        const std::optional<std::size_t> column = column_of(atom, input);
        if (!column)
            continue;
        if (table.type(*column).base != frame.type(input).base)
            return {};
        for (const std::uint32_t row : all_rows)
            values.push_back(table.cell(row, *column).datum.get());
    }
    const InContext scope(home);
    made.filter = make_area_filter(tree, made.columns);
    return made.filter != nullptr ? std::move(made) : Areas();
}

AreaFilter* StaticIndex::filter_for(const Condition& test, const Expr* tree, const Frame& frame) {
    auto known = areas.find(&test);
    if (known == areas.end())
        known = areas.emplace(&test, areas_for(test, tree, frame)).first;
    return known->second.filter.get();
}

} // namespace phen

#include "postgres/conditions/static_inputs.hpp"

#include <algorithm>

namespace phen {
namespace {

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

std::string is_among(const InputView& view, std::size_t column, std::span<const Value> values,
                     Dictionary& dictionary, Filter& rows) {
    const TypeInfo& type = dictionary.type(view.types[column]);
    const Oid element_type = type.base == VARCHAROID ? TEXTOID : type.base;
    SqlValues elements;
    for (const Value value : values)
        if (dictionary.fits(value, type))
            elements.push_back({element_type, dictionary.datum_of(value, type)});
    return InputView::column(column) + " OPERATOR(pg_catalog.=) ANY (" +
           rows.add(sql_array(element_type, elements)) + ")";
}

StaticIndex& StaticInputs::index_for(const Atom& atom) {
    const std::size_t input = atom.phenomenon;
    const WorkingFor reading(compiled.plan.phenomena[input].number());
    StaticTable& table =
        tables.try_emplace(input, compiled.view(input), Filter{"true", {}}, dictionary).first->second;
    return indexes.try_emplace(&atom, table, atom, home).first->second;
}

StaticTable& StaticInputs::replace(std::size_t input) {
    return tables.try_emplace(input, compiled.view(input), Filter{"false", {}}, dictionary).first->second;
}

StaticIndex& FocusedInputs::index_for(const PlanNode& node, const Atom& atom) {
    const std::size_t input = atom.phenomenon;
    const WorkingFor reading(whole.compiled.plan.phenomena[input].number());
    const std::optional<Variable> entity = entity_variable(whole.compiled.plan, division, node);
    const std::optional<std::size_t> column = entity ? column_of(atom, *entity) : std::nullopt;
    if (!column || whole.tables.contains(input))
        return whole.index_for(atom);

    const InputView& view = whole.compiled.view(input);
    Filter rows;
    rows.sql = is_among(view, *column, entities, whole.dictionary, rows);
    StaticTable& table = tables.try_emplace({input, *column}, view, rows, whole.dictionary).first->second;
    return indexes.try_emplace(&atom, table, atom, whole.home).first->second;
}

} // namespace phen

#include "postgres/conditions/static_table.hpp"

namespace phen {

StaticTable::StaticTable(const InputView& view, const Filter& rows, Dictionary& values) : dictionary(values) {
    std::vector<std::string> columns;
    for (const ValueType type : view.types) {
        columns.push_back(InputView::column(types.size()));
        types.push_back(&dictionary.type(type));
    }
    execute("SELECT " + comma_separated(columns) + " FROM " + view.name + " WHERE " + rows.sql,
            rows.arguments, [&](const SqlRow& row) {
                for (std::size_t i = 0; i < types.size(); ++i)
                    cells.push_back(
                        {row.nulls[i] ? OwnedDatum() : OwnedDatum(row.values[i], *types[i]), row.nulls[i]});
                ++row_count;
            });
}

void StaticTable::add(std::span<const std::optional<std::string>> texts) {
    for (std::size_t i = 0; i < types.size(); ++i)
        cells.push_back(
            {texts[i] ? OwnedDatum(datum_from_text(*texts[i], *types[i]), *types[i]) : OwnedDatum(),
             !texts[i]});
    ++row_count;
}

} // namespace phen

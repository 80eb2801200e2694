// A static input, read once and held in memory.
#pragma once

#include "postgres/catalogue/input_view.hpp"
#include "postgres/conditions/dictionary.hpp"

namespace phen {

class StaticTable {
public:
    struct Cell {
        OwnedDatum datum;
        bool is_null;
        Value value = no_value; // interned when it is first needed: an outline seldom is
    };

    // `rows` narrows what is read.
    StaticTable(const InputView& view, const Filter& rows, Dictionary& values);

    // A row in the text of each column's type.
    void add(std::span<const std::optional<std::string>> texts);

    std::uint32_t size() const { return row_count; }
    const TypeInfo& type(std::size_t column) const { return *types[column]; }
    Cell& cell(std::uint32_t row, std::size_t column) { return cells[row * types.size() + column]; }

    Value value(std::uint32_t row, std::size_t column) {
        Cell& found = cell(row, column);
        if (found.value == no_value)
            found.value = dictionary.intern(found.datum.get(), type(column));
        return found.value;
    }

private:
    Dictionary& dictionary;
    std::vector<const TypeInfo*> types;
    std::vector<Cell> cells;
    std::uint32_t row_count = 0;
};

} // namespace phen

// Named columns and a sample of rows, from delimited text or from JSON.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace phen::load {

using Column = std::size_t;

// Those that hold one thing. In each row, the first with a value counts.
using Columns = std::vector<Column>;

struct Record {
    std::vector<std::string_view> fields; // trimmed and unquoted
    std::int64_t line = 0;
    std::int64_t next_line = 1;
    bool has_stray_quote = false;

    std::string_view operator[](Column column) const {
        return column < fields.size() ? fields[column] : std::string_view();
    }

    std::string_view operator[](const Columns& columns) const {
        for (const Column column : columns)
            if (const std::string_view field = (*this)[column]; !field.empty())
                return field;
        return {};
    }

    // The number of fields up to the last that is not empty.
    std::size_t filled_width() const;
};

struct Table {
    static constexpr std::size_t rows_to_sample = 5000;

    std::vector<std::string> names; // one for each column, empty if it has none
    std::vector<Record> sample;
    bool is_sparse = false; // as in JSON: each kind of row has columns of its own, and no text is escaped
    bool may_omit_last_fields = true;

    // The two parts of a name such as "report.position.lat". The first is empty if it has no dot.
    std::string_view parent(Column column) const;
    std::string_view leaf(Column column) const;

    // For a message: the quoted name, or the number.
    std::string label(Column column) const;
};

} // namespace phen::load

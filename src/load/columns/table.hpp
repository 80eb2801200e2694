// Finds the table in the start of a text: its separator, its header and a sample of its rows.
#pragma once

#include "load/reports/format.hpp"

namespace phen::load {

struct Table {
    Dialect dialect;
    std::vector<std::string> names; // one for each column, empty if it has none
    std::vector<Record> sample;     // views into the text
    std::size_t body_offset = 0;
    std::int64_t body_line = 1;

    // For a message: the quoted name, or the number.
    std::string label(std::size_t column) const;
};

// `head` is the start of the text, and `is_whole` tells whether that is all of it.
Table find_table(std::string_view head, bool is_whole, const Format& format);

} // namespace phen::load

// Finds the table in the start of a text: its separator, its header and a sample of its rows.
#pragma once

#include "load/delimited/records.hpp"
#include "load/reports/format.hpp"

namespace phen::load {

// Its sample has views into the text.
struct TextTable : Table {
    Dialect dialect;
    std::size_t body_offset = 0;
    std::int64_t body_line = 1;
    bool header_has_stray_quote = false;
};

// `head` is the start of the text, and `is_whole` tells whether that is all of it.
TextTable find_table(std::string_view head, bool is_whole, const Format& format);

} // namespace phen::load

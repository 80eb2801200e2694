// Cuts delimited text into records and fields, without copying.
#pragma once

#include "load/bytes/input.hpp"
#include "load/columns/table.hpp"

namespace phen::load {

struct Dialect {
    char separator = ',';
    bool aligned = false; // a run of separators counts as one
};

// Replaces `record` by its successor at the start of `text`, and returns the bytes that it takes up.
// The text must be `longest_record` long, or all that is left. Quotes inside a field stay escaped.
// Lines end in LF, CRLF or CR. A quote that is not properly closed is an ordinary character, so that a stray
// one in a ship's name does not swallow the rows that follow.
std::size_t split_record(std::string_view text, Dialect dialect, Record& record);

} // namespace phen::load

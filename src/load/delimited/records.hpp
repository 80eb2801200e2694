// Cuts delimited text into records and fields, without copying.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace phen::load {

// Whoever splits a record must supply this much text, or all that is left.
constexpr std::size_t longest_record = std::size_t{1024} * 1024;

struct Dialect {
    char separator = ',';
    bool aligned = false; // a run of separators counts as one
};

struct Record {
    // Trimmed and unquoted, though quotes inside a field are still escaped.
    std::vector<std::string_view> fields;
    std::int64_t line = 0;
    std::int64_t next_line = 1;

    std::string_view operator[](std::size_t column) const {
        return column < fields.size() ? fields[column] : std::string_view();
    }

    // The number of fields up to the last that is not empty.
    std::size_t filled_width() const;
};

// Replaces `record` by its successor at the start of `text`, and returns the bytes that it takes up.
// Lines end in LF, CRLF or CR. A quote that is not properly closed is an ordinary character, so that a stray
// one in a ship's name does not swallow the rows that follow.
std::size_t split_record(std::string_view text, Dialect dialect, Record& record);

} // namespace phen::load

// Cuts text into lines, and waits for no more than the end of each.
#pragma once

#include "load/bytes/input.hpp"

#include <cstdint>
#include <optional>
#include <vector>

namespace phen::load {

// The offset of the first CR or LF from `from` on, or the size of the text.
std::size_t line_end(std::string_view text, std::size_t from = 0);

// The first lines that are not blank, trimmed.
std::vector<std::string_view> first_lines(std::string_view text, std::size_t most);

[[noreturn]] void refuse_long_line(std::int64_t line);

class Lines {
public:
    // A line of `longest_record` or more is an error, unless it is to be given as "?" instead.
    Lines(Input& text, bool outlasts_long_lines) : text_(text), outlasts_long_lines_(outlasts_long_lines) {}

    // Without its LF, CRLF or CR. Valid until the next call.
    std::optional<std::string_view> next();

    std::int64_t number() const { return number_; }

private:
    Input& text_;
    bool outlasts_long_lines_;
    bool is_after_cr_ = false;
    std::int64_t number_ = 0;
};

} // namespace phen::load

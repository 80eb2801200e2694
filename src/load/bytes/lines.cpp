#include "load/bytes/lines.hpp"

#include "load/error.hpp"
#include "load/values/text.hpp"

namespace phen::load {

std::size_t line_end(std::string_view text, std::size_t from) {
    while (from < text.size() && text[from] != '\n' && text[from] != '\r')
        ++from;
    return from;
}

std::vector<std::string_view> first_lines(std::string_view text, std::size_t most) {
    std::vector<std::string_view> lines;
    for (std::size_t at = 0; at < text.size() && lines.size() < most;) {
        const std::size_t end = line_end(text, at);
        if (const std::string_view line = trimmed(text.substr(at, end - at)); !line.empty())
            lines.push_back(line);
        at = end + 1;
    }
    return lines;
}

void refuse_long_line(std::int64_t line) {
    throw OverLimit("line " + std::to_string(line) + " is longer than a megabyte");
}

std::optional<std::string_view> Lines::next() {
    if (is_after_cr_) {
        // Text converted twice for Windows ends its lines in CR CR LF.
        if (text_.peek(1).starts_with('\r') && text_.peek(2).starts_with("\r\n"))
            text_.consume(1);
        if (text_.peek(1).starts_with('\n'))
            text_.consume(1);
    }
    if (text_.peek(1).empty())
        return std::nullopt;
    ++number_;
    bool is_too_long = false;
    for (std::size_t searched = 0;;) {
        const std::string_view rest = text_.peek(searched + 1);
        const std::size_t end = line_end(rest, searched);
        is_too_long = is_too_long || end >= longest_record;
        if (is_too_long && !outlasts_long_lines_)
            refuse_long_line(number_);
        if (end < rest.size() || rest.size() == searched) {
            is_after_cr_ = rest.substr(end).starts_with('\r');
            text_.consume(std::min(end + 1, rest.size()));
            return is_too_long ? "?" : rest.substr(0, end);
        }
        text_.consume(is_too_long ? end : 0);
        searched = is_too_long ? 0 : end;
    }
}

} // namespace phen::load

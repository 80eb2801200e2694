#include "language/diagnostic.hpp"

#include "language/characters.hpp"

#include <algorithm>

namespace phen {
namespace {

constexpr std::string_view byte_order_mark = "\uFEFF";
constexpr std::string_view line_ends = "\r\n";
constexpr std::string_view ellipsis = "...";
constexpr std::size_t excerpt_width = 100;

// A place's line, cut in two at the place.
struct Line {
    std::size_t number = 1;
    std::string_view before;
    std::string_view after;
};

Line line_of(const Extent& place) {
    if (!place.source)
        return {};
    const std::string_view text = *place.source;
    Line line;
    line.before = text.substr(0, place.begin);
    line.after = text.substr(line.before.size());
    for (std::size_t i = 0; i < line.before.size(); ++i)
        if (text[i] == '\n' || (text[i] == '\r' && !text.substr(i).starts_with("\r\n")))
            ++line.number;
    if (const std::size_t end = line.before.find_last_of(line_ends); end != std::string_view::npos)
        line.before.remove_prefix(end + 1);
    if (line.before.starts_with(byte_order_mark))
        line.before.remove_prefix(byte_order_mark.size());
    line.after = line.after.substr(0, line.after.find_first_of(line_ends));
    return line;
}

std::size_t count_characters(std::string_view text) {
    std::size_t count = 0;
    for (std::size_t offset = 0; offset < text.size(); offset += character_at(text, offset).bytes)
        ++count;
    return count;
}

// Valid UTF-8 in which tabs and the like take one column, so that the caret lines up.
std::string printable(std::string_view text, std::size_t first, std::size_t count) {
    std::string result;
    for (std::size_t index = 0; index < first + count; ++index) {
        const auto [code, bytes] = character_at(text, 0);
        const bool is_unreadable = code == invalid_character || is_control(code);
        if (index >= first)
            result += is_space(code) ? " " : is_unreadable ? "?" : text.substr(0, bytes);
        text.remove_prefix(bytes);
    }
    return result;
}

} // namespace

std::string position_of(const Extent& place) {
    const Line line = line_of(place);
    return "line " + std::to_string(line.number) + ", column " +
           std::to_string(count_characters(line.before) + 1);
}

std::string excerpt_of(const Extent& place) {
    const Line line = line_of(place);
    const std::size_t before = count_characters(line.before);
    const std::size_t after = count_characters(line.after);
    const std::size_t shown_before = std::min(before, excerpt_width - std::min(after, excerpt_width / 2));
    const std::size_t shown_after = std::min(after, excerpt_width - shown_before);

    std::string excerpt(shown_before < before ? ellipsis : "");
    const std::size_t indent = excerpt.size() + shown_before;
    excerpt += printable(line.before, before - shown_before, shown_before);
    excerpt += printable(line.after, 0, shown_after);
    if (shown_after < after)
        excerpt += ellipsis;
    return excerpt + '\n' + std::string(indent, ' ') + '^';
}

} // namespace phen

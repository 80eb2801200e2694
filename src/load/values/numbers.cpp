#include "load/values/numbers.hpp"

#include "load/values/text.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <string>

#include <boost/algorithm/string/replace.hpp>

namespace phen::load {
namespace {

template <typename Number, typename... Base>
std::optional<Number> parse_plain(std::string_view text, Base... base) {
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base...);
    if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
        return std::nullopt;
    return value;
}

// Replaces the minus sign and the no-break spaces of typesetting, and the wide figures of East Asian
// keyboards.
std::string in_ascii(std::string_view field) {
    std::string text(field);
    if (std::ranges::all_of(text, is_ascii))
        return text;
    boost::replace_all(text, "\u2212", "-");
    for (const char* const space : {"\u00A0", "\u202F", "\u2009"})
        boost::replace_all(text, space, " ");
    for (const char c : std::string_view("+,-.0123456789"))
        boost::replace_all(text, std::string{'\xEF', '\xBC', static_cast<char>(c + 0x60)}, std::string(1, c));
    return std::string(trimmed(text));
}

std::optional<std::int64_t> parse_grouped(std::string_view field) {
    const std::string text = in_ascii(field);
    const std::size_t first = text.find_first_of(",. '");
    if (first == std::string::npos || first == 0 || first > 3 || text.front() == '0')
        return std::nullopt;
    std::string digits = text.substr(0, first);
    std::size_t at = first;
    for (; at + 4 <= text.size() && text[at] == text[first]; at += 4)
        digits += text.substr(at + 1, 3);
    const bool has_zero_fraction = at + 1 < text.size() && text[at] != text[first] && !is_digit(text[at]) &&
                                   text.find_first_not_of('0', at + 1) == std::string::npos;
    return at == text.size() || has_zero_fraction ? parse_plain<std::int64_t>(digits) : std::nullopt;
}

std::optional<double> parse_sexagesimal(std::string_view field) {
    std::string text = lower_case(in_ascii(field));
    for (const char* const mark : {"°", "º", "′", "″", "’", "”", "\xB0", "'", "\"", ":"})
        boost::replace_all(text, mark, " ");
    std::string_view rest = trimmed(text);
    if (rest.empty() ||
        (field.find(':') != std::string_view::npos && is_digit(rest.front()) && is_digit(rest.back())))
        return std::nullopt; // nothing, or a time of day
    char side = '+';
    if (std::string_view("nsew").find(rest.back()) != std::string_view::npos) {
        side = rest.back();
        rest.remove_suffix(1);
    } else if (std::string_view("nsew-").find(rest.front()) != std::string_view::npos) {
        side = rest.front();
        rest.remove_prefix(1);
    }
    double degrees = 0;
    int parts = 0;
    for (rest = trimmed(rest); !rest.empty(); ++parts) {
        const std::string_view word = rest.substr(0, rest.find(' '));
        const std::optional<double> part = parse_number(word);
        if (!part || *part < 0 || parts > 2 || (parts > 0 && *part >= 60))
            return std::nullopt;
        degrees += *part / std::pow(60, parts);
        rest = trimmed(rest.substr(word.size()));
    }
    if (parts == 0)
        return std::nullopt;
    return side == 's' || side == 'w' || side == '-' ? -degrees : degrees;
}

std::optional<Point> parse_text_point(std::string_view field) {
    const std::size_t open = field.find('(');
    if (!field.ends_with(')') || open == std::string_view::npos ||
        keyword(field.substr(0, open)).find("point") == std::string::npos)
        return std::nullopt;
    const std::string_view inside = trimmed(field.substr(open + 1, field.size() - open - 2));
    const std::string_view x = inside.substr(0, inside.find(' '));
    const std::string_view rest = trimmed(inside.substr(x.size()));
    const auto lon = parse_plain<double>(x);
    const auto lat = parse_plain<double>(rest.substr(0, rest.find(' ')));
    return lon && lat ? std::optional(Point{*lon, *lat}) : std::nullopt;
}

std::optional<Point> parse_binary_point(std::string_view field) {
    constexpr std::size_t digits = 16;
    if (!(field.size() == 42 && field.starts_with("0101000000")) &&
        !(field.size() == 50 && field.starts_with("0101000020")))
        return std::nullopt;
    const auto x = parse_plain<std::uint64_t>(field.substr(field.size() - 2 * digits, digits), 16);
    const auto y = parse_plain<std::uint64_t>(field.substr(field.size() - digits), 16);
    if (!x || !y)
        return std::nullopt;
    return Point{std::bit_cast<double>(__builtin_bswap64(*x)), std::bit_cast<double>(__builtin_bswap64(*y))};
}

} // namespace

std::optional<double> parse_number(std::string_view field) {
    if (field.empty())
        return std::nullopt;
    if (const auto plain = parse_plain<double>(field))
        return plain;
    std::string text = in_ascii(field);
    std::ranges::replace(text, ',', '.');
    if (text.starts_with('+'))
        text.erase(0, 1);
    else if (text.ends_with('-'))
        text = '-' + text.substr(0, text.size() - 1);
    else if (text.starts_with('(') && text.ends_with(')'))
        text = '-' + text.substr(1, text.size() - 2);
    return parse_plain<double>(text);
}

std::optional<std::int64_t> parse_integer(std::string_view field) {
    if (const auto plain = parse_plain<std::int64_t>(field))
        return plain;
    constexpr double largest_exact = 0x1p53;
    const std::optional<double> number = parse_number(field);
    if (number && *number == std::trunc(*number) && std::abs(*number) < largest_exact)
        return static_cast<std::int64_t>(*number);
    return parse_grouped(field);
}

std::optional<double> parse_coordinate(std::string_view field) {
    const std::optional<double> number = parse_number(field);
    return number ? number : parse_sexagesimal(field);
}

std::optional<Point> parse_point(std::string_view field) {
    return field.starts_with('0') ? parse_binary_point(field) : parse_text_point(field);
}

} // namespace phen::load

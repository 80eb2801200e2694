#include "load/values/text.hpp"

#include <algorithm>

#include <boost/algorithm/string/replace.hpp>

namespace phen::load {
namespace {

std::size_t run_between(std::string_view text, std::size_t at, char first, char last) {
    while (at < text.size() && text[at] >= first && text[at] <= last)
        ++at;
    return at;
}

// The length of the code at the start, by the grammar of ECMA-48, or zero. In UTF-8 the controls from 0x80
// take two bytes, and each stands for an escape and a character from 0x40.
std::size_t terminal_code_length(std::string_view text) {
    if (text.size() < 2)
        return text.starts_with(escape) ? 1 : 0;
    const auto second = static_cast<unsigned char>(text[1]);
    const bool is_high_control = text[0] == '\xC2' && second >= 0x80 && second < 0xA0;
    if (!is_high_control && text[0] != escape)
        return 0;
    const char kind = static_cast<char>(is_high_control ? second - 0x40 : second);
    if (kind == '[')
        return std::min(run_between(text, run_between(text, 2, '0', '?'), ' ', '/') + 1, text.size());
    if (std::string_view("]PX^_").find(kind) != std::string_view::npos) {
        // A string, such as a window's title, runs to a bell or to the next code.
        std::size_t end = 2;
        while (end < text.size() && text[end] != '\a' && text[end] != escape &&
               !text.substr(end).starts_with("\xC2\x9C"))
            ++end;
        return text.substr(end).starts_with('\a') ? end + 1 : end;
    }
    return is_high_control ? 2 : std::min(run_between(text, 1, ' ', '/') + 1, text.size());
}

// These make a terminal show what follows in another order.
bool starts_with_direction_mark(std::string_view text) {
    const std::string_view next = text.substr(0, 3);
    return next.size() == 3 && ((next >= "\xE2\x80\xAA" && next <= "\xE2\x80\xAE") ||
                                (next >= "\xE2\x81\xA6" && next <= "\xE2\x81\xA9"));
}

} // namespace

std::string lower_case(std::string_view text) {
    std::string lower(text);
    std::ranges::transform(lower, lower.begin(), to_lower);
    return lower;
}

std::string keyword(std::string_view text) {
    std::string word;
    for (const char c : text)
        if (is_letter(c) || is_digit(c))
            word += to_lower(c);
    return word;
}

bool is_among(std::string_view word, std::string_view words) {
    if (word.empty())
        return false;
    for (std::size_t at = words.find(word); at != std::string_view::npos; at = words.find(word, at + 1)) {
        const std::size_t end = at + word.size();
        if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' '))
            return true;
    }
    return false;
}

bool is_missing(std::string_view field) {
    if (!field.empty() && is_digit(field.front()))
        return false;
    return field.empty() || field == "\\N" || field == "-" ||
           (std::ranges::all_of(field, is_ascii) &&
            is_among(keyword(field), "na nan nat null none unknown undefined unspecified notavailable"));
}

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        if (std::size_t length = terminal_code_length(text); length > 0) {
            // A code that is cut short must not take half a character with it.
            if (length > 1 && (static_cast<unsigned char>(text[length - 1]) & 0xC0) == 0xC0)
                --length;
            text.remove_prefix(length);
        } else if (starts_with_direction_mark(text)) {
            text.remove_prefix(3);
        } else {
            const char c = text.front();
            result += static_cast<unsigned char>(c) < ' ' || c == '\x7F' ? ' ' : c;
            text.remove_prefix(1);
        }
    }
    return result;
}

std::string shell_word(std::string_view text) {
    const auto is_plain = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
    if (!text.empty() && std::ranges::all_of(text, is_plain))
        return std::string(text);
    // Within double quotes, single ones stay readable. These are the characters that still act there.
    if (text.find_first_of("\"$`\\!") == std::string_view::npos)
        return '"' + std::string(text) + '"';
    return "'" + boost::replace_all_copy(std::string(text), "'", "'\\''") + "'";
}

std::string shown(std::string_view text) {
    constexpr std::size_t longest = 60;
    std::string result = "\"";
    for (const char c : printable(text)) {
        const bool continues_character = (static_cast<unsigned char>(c) & 0xC0) == 0x80;
        if (result.size() > longest && (!continues_character || result.size() > longest + 3))
            return result + "...\"";
        result += c;
    }
    return result + '"';
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
    std::string result;
    for (const std::string& part : parts) {
        if (&part != parts.data())
            result += separator;
        result += part;
    }
    return result;
}

std::string counted(std::int64_t count, std::string_view noun) {
    return std::to_string(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

} // namespace phen::load

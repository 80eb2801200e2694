#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {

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
    return field.empty() || field == "\\N" || field == "-" ||
           (std::ranges::all_of(field, is_ascii) &&
            is_among(keyword(field), "na nan nat null none unknown undefined unspecified notavailable"));
}

std::string shown(std::string_view text) {
    constexpr std::size_t longest = 60;
    std::string result = "\"";
    for (const char c : text) {
        const bool continues_character = (static_cast<unsigned char>(c) & 0xC0) == 0x80;
        if (result.size() > longest && (!continues_character || result.size() > longest + 3))
            return result + "...\"";
        result += static_cast<unsigned char>(c) < ' ' || c == '\x7F' ? ' ' : c;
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

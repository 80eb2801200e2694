// Small operations on ASCII text, which no locale changes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace phen::load {

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

constexpr char to_lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

constexpr bool is_letter(char c) {
    return to_lower(c) >= 'a' && to_lower(c) <= 'z';
}

constexpr bool is_ascii(char c) {
    return static_cast<unsigned char>(c) < 0x80;
}

constexpr char escape = '\x1B';

// Without the spaces and control characters at either end. An escape stays with the code that it starts.
constexpr std::string_view trimmed(std::string_view text) {
    while (!text.empty() && static_cast<unsigned char>(text.front()) <= ' ' && text.front() != escape)
        text.remove_prefix(1);
    while (!text.empty() && static_cast<unsigned char>(text.back()) <= ' ')
        text.remove_suffix(1);
    return text;
}

std::string lower_case(std::string_view text);

// Letters and digits alone, in lower case: "# Base_DateTime" gives "basedatetime".
std::string keyword(std::string_view text);

// Whether `words`, which are separated by single spaces, include `word`.
bool is_among(std::string_view word, std::string_view words);

// Whether the field is empty or one of the usual ways to say so, such as NA or Unknown.
bool is_missing(std::string_view field);

// Without the codes that steer a terminal, such as ESC [ 31 m. Other control characters become spaces.
std::string printable(std::string_view text);

// For a message: in quotes, shortened, and harmless to a terminal.
std::string shown(std::string_view text);

// One word of a shell command.
std::string shell_word(std::string_view text);

std::string joined(const std::vector<std::string>& parts, std::string_view separator);

// "1 row", "2 rows".
std::string counted(std::int64_t count, std::string_view noun);

} // namespace phen::load

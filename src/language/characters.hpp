// UTF-8 and classes of characters. No locale takes part, so a text means the same on every server.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace phen {

inline constexpr char32_t invalid_character = 0x110000;

struct Character {
    char32_t code = 0;
    std::size_t bytes = 0;
};

// A byte that begins no valid sequence is one invalid_character. Past the end there are no bytes.
Character character_at(std::string_view text, std::size_t offset);

bool is_space(char32_t code);
bool is_control(char32_t code);
bool is_digit(char32_t code);

// Beyond ASCII: whatever lies outside the blocks of punctuation and symbols.
bool is_letter(char32_t code);

// In the Latin, Greek, Cyrillic and Armenian alphabets.
bool is_capital(char32_t code);

// ASCII only, as PostgreSQL folds identifiers in UTF-8.
std::string folded(std::string_view name);

} // namespace phen

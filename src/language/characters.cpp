#include "language/characters.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <span>

namespace phen {
namespace {

struct CodeRange {
    char32_t first;
    char32_t last;
    char32_t step = 1; // 2 where capital and small letters alternate
};

// With the marks of no width that editors and web pages leave behind.
constexpr auto spaces = std::to_array<CodeRange>({
    {'\t', '\r'},
    {' ', ' '},
    {0x85, 0x85},
    {0xA0, 0xA0},
    {0x1680, 0x1680},
    {0x2000, 0x200F},
    {0x2028, 0x2029},
    {0x202F, 0x202F},
    {0x205F, 0x2060},
    {0x3000, 0x3000},
    {0xFEFF, 0xFEFF},
});

constexpr auto letters = std::to_array<CodeRange>({
    {'a', 'z'},
    {'A', 'Z'},
    {0xAA, 0xAA},
    {0xB5, 0xB5},
    {0xBA, 0xBA},
    {0xC0, 0xD6},
    {0xD8, 0xF6},
    {0xF8, 0x167F},
    {0x1681, 0x1FFF},
    {0x2C00, 0x2DFF},
    {0x3005, 0x3007},
    {0x3040, 0xD7FF},
    {0xF900, 0xFDFF},
    {0xFE70, 0xFEFC},
    {0xFF66, 0xFFDC},
    {0x10000, 0x1EFFF},
    {0x20000, 0x3FFFF},
});

constexpr auto capitals = std::to_array<CodeRange>({
    {'A', 'Z'},        {0xC0, 0xD6},      {0xD8, 0xDE},        {0x100, 0x136, 2},   {0x139, 0x147, 2},
    {0x14A, 0x178, 2}, {0x179, 0x17D, 2}, {0x18F, 0x18F},      {0x1A0, 0x1A4, 2},   {0x1AF, 0x1AF},
    {0x1CD, 0x1DB, 2}, {0x1DE, 0x1EE, 2}, {0x1F8, 0x232, 2},   {0x386, 0x386},      {0x388, 0x38F},
    {0x391, 0x3AB},    {0x400, 0x42F},    {0x460, 0x480, 2},   {0x48A, 0x4C0, 2},   {0x4C1, 0x4CD, 2},
    {0x4D0, 0x52E, 2}, {0x531, 0x556},    {0x1E00, 0x1E94, 2}, {0x1E9E, 0x1EFE, 2},
});

bool is_among(char32_t code, std::span<const CodeRange> ranges) {
    return std::ranges::any_of(ranges, [&](const CodeRange& range) {
        return code >= range.first && code <= range.last && (code - range.first) % range.step == 0;
    });
}

} // namespace

Character character_at(std::string_view text, std::size_t offset) {
    if (offset >= text.size())
        return {};
    const auto lead = static_cast<unsigned char>(text[offset]);
    const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
    if (bytes == 0)
        return {lead, 1};

    constexpr Character invalid{invalid_character, 1};
    constexpr std::array<char32_t, 5> least_for_length{0, 0, 0x80, 0x800, 0x10000};
    if (bytes == 1 || bytes >= least_for_length.size() || bytes > text.size() - offset)
        return invalid;
    char32_t code = lead & (0x7FU >> bytes);
    for (const char c : text.substr(offset + 1, bytes - 1)) {
        const auto byte = static_cast<unsigned char>(c);
        if (std::countl_one(byte) != 1)
            return invalid;
        code = (code << 6U) | (byte & 0x3FU);
    }
    const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
    if (code < least_for_length[bytes] || code >= invalid_character || is_surrogate)
        return invalid;
    return {code, bytes};
}

bool is_space(char32_t code) {
    return is_among(code, spaces);
}

bool is_control(char32_t code) {
    return code < ' ' || (code >= 0x7F && code < 0xA0);
}

bool is_digit(char32_t code) {
    return code >= '0' && code <= '9';
}

bool is_letter(char32_t code) {
    return is_among(code, letters);
}

bool is_capital(char32_t code) {
    return is_among(code, capitals);
}

std::string folded(std::string_view name) {
    std::string result(name);
    for (char& c : result)
        if (c >= 'A' && c <= 'Z')
            c = static_cast<char>(c - 'A' + 'a');
    return result;
}

} // namespace phen

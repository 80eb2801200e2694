// Numbers, texts and checksums as every stored format has them.
#pragma once

#include "algebra/span.hpp"

#include <stdexcept>
#include <string>

namespace phen {

class DamagedState : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

inline constexpr std::size_t fingerprint_bytes = 8;

void put_fixed(std::string& bytes, std::uint64_t number, std::size_t width);
void put_text(std::string& bytes, std::string_view text);

// In base 128, low digits first.
inline void put_number(std::string& bytes, std::uint64_t number) {
    for (; number >= 0x80; number >>= 7)
        bytes += static_cast<char>(number | 0x80);
    bytes += static_cast<char>(number);
}

// As a difference from `near`, with the sign in the lowest bit. The arithmetic wraps.
inline void put_time(std::string& bytes, Time time, Time near) {
    const auto difference = static_cast<std::uint64_t>(time) - static_cast<std::uint64_t>(near);
    put_number(bytes, (difference << 1) ^ (0 - (difference >> 63)));
}

// Appends the checksum that ends every encoding.
void seal(std::string& bytes);

// Each method throws DamagedState if the bytes do not hold what it reads.
class ByteCursor {
public:
    explicit ByteCursor(std::string_view all) : rest(all) {}

    // Checks the checksum and the format, and goes on after the format's number.
    static ByteCursor unseal(std::string_view bytes, std::uint64_t format);

    bool at_end() const { return rest.empty(); }
    std::string_view take(std::uint64_t size);
    std::uint64_t fixed(std::size_t width);
    std::uint64_t number();
    Time time(Time near);
    std::string_view text() { return take(number()); }

    // Each item takes a byte at least, which bounds what a damaged count can allocate.
    std::size_t count();

private:
    std::string_view rest;
};

} // namespace phen

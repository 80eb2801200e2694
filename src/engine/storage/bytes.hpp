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

// A difference that wraps, with its sign in the lowest bit.
inline std::uint64_t signed_difference(Time time, Time near) {
    const auto difference = static_cast<std::uint64_t>(time) - static_cast<std::uint64_t>(near);
    return (difference << 1) ^ (0 - (difference >> 63));
}

inline Time plus_signed_difference(Time near, std::uint64_t coded) {
    return static_cast<Time>(static_cast<std::uint64_t>(near) + ((coded >> 1) ^ (0 - (coded & 1))));
}

inline void put_time(std::string& bytes, Time time, Time near) {
    put_number(bytes, signed_difference(time, near));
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
    std::size_t size() const { return rest.size(); }
    std::string_view take(std::uint64_t size);
    std::uint64_t fixed(std::size_t width);
    std::uint64_t number() {
        if (rest.empty() || static_cast<unsigned char>(rest.front()) >= 0x80)
            return long_number();
        const auto small = static_cast<unsigned char>(rest.front());
        rest.remove_prefix(1);
        return small;
    }
    Time time(Time near) { return plus_signed_difference(near, number()); }
    std::string_view text() { return take(number()); }

    // Each item takes a byte at least, which bounds what a damaged count can allocate.
    std::size_t count();

private:
    std::uint64_t long_number();

    std::string_view rest;
};

} // namespace phen

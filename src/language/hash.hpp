// 64-bit FNV-1a, which is the same on every platform.
#pragma once

#include <cstdint>
#include <string_view>

namespace phen {

using Fingerprint = std::uint64_t;

class Hash {
public:
    template <typename Number>
    Hash& add_number(Number number) {
        for (int shift = 0; shift < 64; shift += 8)
            add_byte(static_cast<std::uint8_t>(static_cast<std::uint64_t>(number) >> shift));
        return *this;
    }

    Hash& add_text(std::string_view text) {
        add_number(text.size());
        for (const char c : text)
            add_byte(static_cast<std::uint8_t>(c));
        return *this;
    }

    Fingerprint value() const { return state; }

private:
    void add_byte(std::uint8_t byte) { state = (state ^ byte) * 0x100000001b3U; }

    Fingerprint state = 0xcbf29ce484222325U;
};

} // namespace phen

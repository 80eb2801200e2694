// Decodes the messages of ITU-R M.1371 that give a ship's position or particulars.
#pragma once

#include "load/reports/report.hpp"

namespace phen::load {

struct Message {
    std::int64_t type = 0;
    std::int64_t mmsi = 0;
    bool is_too_short = false; // and then nothing below is filled
    std::optional<Fix> fix;    // unless the position is not available
    Particulars particulars;
    std::optional<float> draught;
    std::string destination;
};

// Whether the character is one of the 64 that each stand for six bits.
constexpr bool is_payload_character(char c) {
    return (c >= '0' && c <= 'W') || (c >= '`' && c <= 'w');
}

// Takes only such characters.
Message decode_message(std::string_view characters);

} // namespace phen::load

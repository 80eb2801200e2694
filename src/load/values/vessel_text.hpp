// What a report says about its vessel, in the one form in which it is stored. All text is UTF-8.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace phen::load {

// A name, call sign or destination: up to the first @, without control codes or repeated spaces. Empty for a
// placeholder.
std::string ais_text(std::string_view field);

// A lower-case word such as "fishing" for an AIS code or a NOAA code. Empty if unknown.
std::string type_of_code(std::int64_t code);

// The same for a code or a description.
std::string vessel_type(std::string_view field);

struct Gear {
    std::string name; // empty if the field holds a type of ship
    std::string vessel_type;
};

Gear gear_of(std::string_view field);

std::optional<std::int32_t> imo_number(std::int64_t number);
std::optional<std::int32_t> imo_number(std::string_view field);

// The AIS code, also from a description such as "At anchor". Nothing for "undefined".
std::optional<std::int16_t> navigational_status(std::int64_t code);
std::optional<std::int16_t> navigational_status(std::string_view field);

} // namespace phen::load

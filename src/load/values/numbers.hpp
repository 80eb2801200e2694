// Numbers and positions as people and programs write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace phen::load {

// A finite number, with a decimal point or comma. Speeds, angles and coordinates stay below a thousand,
// so a single comma never groups digits.
std::optional<double> parse_number(std::string_view field);

// A whole number, also as 12.0, 1.2e1 or 211,429,600.
std::optional<std::int64_t> parse_integer(std::string_view field);

// A number, or degrees with minutes, seconds or a hemisphere, such as 55°30.5'N.
std::optional<double> parse_coordinate(std::string_view field);

struct Point {
    double lon = 0;
    double lat = 0;
};

// A point in well-known text, or in hexadecimal well-known binary as PostGIS prints it.
std::optional<Point> parse_point(std::string_view field);

} // namespace phen::load

// What a row says about its sender: name, type of ship and kind of station.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace phen::load {

// Without AIS padding, control characters or repeated spaces. Empty for a placeholder. Takes UTF-8.
std::string vessel_name(std::string_view field);

// A lower-case word such as "fishing" for an AIS code, a NOAA code or a description. Empty if unknown.
std::string vessel_type(std::string_view field);

enum class Station { unknown, vessel, base_station, aid_to_navigation };

Station station_of_description(std::string_view field);
Station station_of_message_type(std::int64_t message_type);
Station station_of_mmsi(std::int64_t mmsi);

} // namespace phen::load

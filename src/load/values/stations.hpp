// Tells ships from the other senders of AIS, by ITU-R M.585 for numbers and M.1371 for messages.
#pragma once

#include <cstdint>
#include <string_view>

namespace phen::load {

enum class Station { unknown, vessel, base_station, aid_to_navigation, aircraft, distress_beacon };

Station station_of_description(std::string_view field);

// `described` is what the file calls the sender. A message type or an MMSI that is unknown is given as zero.
Station station_of(Station described, std::int64_t message_type, std::int64_t mmsi);

bool is_ship_mmsi(std::int64_t number);

constexpr std::int64_t last_message_type = 27;

// Message 27, for satellites, has coarser units than the others.
constexpr std::int64_t long_range_message = 27;

// A number, or a name such as "PositionReport". Zero if it is neither.
std::int64_t message_type_of(std::string_view field);

bool gives_ship_position(std::int64_t message_type);
bool gives_particulars(std::int64_t message_type);

} // namespace phen::load

#include "load/values/stations.hpp"

#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <array>

namespace phen::load {
namespace {

struct StationWord {
    const char* start;
    Station station;
};

using enum Station;

constexpr auto station_words = std::to_array<StationWord>({
    {"aton", aid_to_navigation},
    {"aidtonav", aid_to_navigation},
    {"aidstonav", aid_to_navigation},
    {"navaid", aid_to_navigation},
    {"navigationaid", aid_to_navigation},
    {"navigationalaid", aid_to_navigation},
    {"physicalshorestation", base_station},
    {"sarair", aircraft},
    {"searchandrescueair", aircraft},
    {"helicopter", aircraft},
    {"searchandrescuetrans", distress_beacon},
    {"aissart", distress_beacon},
    {"emergencypirb", distress_beacon},
    {"epirb", distress_beacon},
    {"manoverboard", distress_beacon},
    {"mobdevice", distress_beacon},
});

// As aisstream has them.
constexpr auto message_names = std::to_array<std::pair<std::string_view, std::int64_t>>({
    {"PositionReport", 1},
    {"BaseStationReport", 4},
    {"ShipStaticData", 5},
    {"StandardSearchAndRescueAircraftReport", 9},
    {"GnssBroadcastBinaryMessage", 17},
    {"StandardClassBPositionReport", 18},
    {"ExtendedClassBPositionReport", 19},
    {"AidsToNavigationReport", 21},
    {"StaticDataReport", 24},
    {"LongRangeAisBroadcastMessage", long_range_message},
});

// The three digits of a country, which the standard calls MID.
bool is_country(std::int64_t digits) {
    return digits >= 201 && digits <= 775;
}

Station station_of_message_type(std::int64_t message_type) {
    return message_type == 4 || message_type == 17 ? base_station
           : message_type == 9                     ? aircraft
           : message_type == 21                    ? aid_to_navigation
                                                   : unknown;
}

Station station_of_mmsi(std::int64_t mmsi) {
    const std::int64_t first_three = mmsi / 1'000'000;
    if (is_country(mmsi / 10'000)) // 00MIDxxxx
        return base_station;
    if (first_three == 111 && is_country(mmsi / 1000 % 1000))
        return aircraft;
    if (first_three == 970 || first_three == 972 || first_three == 974)
        return distress_beacon;
    // 979 is for buoys, such as those on fishing gear.
    return first_three / 10 == 99 || first_three == 979 ? aid_to_navigation : unknown;
}

} // namespace

Station station_of_description(std::string_view field) {
    if (field.empty() || is_digit(field.front()))
        return unknown;
    const std::string word = keyword(field);
    if (is_among(word, "classa classb a b"))
        return vessel;
    if (word == "base" || word.find("basestation") != std::string::npos)
        return base_station;
    if (word == "aircraft")
        return aircraft;
    if (is_among(word, "sart mob"))
        return distress_beacon;
    for (const auto& [start, station] : station_words)
        if (word.starts_with(start))
            return station;
    return unknown;
}

Station station_of(Station described, std::int64_t message_type, std::int64_t mmsi) {
    if (described != unknown && described != vessel)
        return described;
    if (const Station sender = station_of_message_type(message_type); sender != unknown)
        return sender;
    // Beacons and some aircraft send a ship's messages, and so get called class A.
    const Station numbered = station_of_mmsi(mmsi);
    return described == unknown || numbered == aircraft || numbered == distress_beacon ? numbered : described;
}

bool is_ship_mmsi(std::int64_t number) {
    return is_country(number / 1'000'000);
}

std::int64_t message_type_of(std::string_view field) {
    if (field.empty() || !is_letter(field.front()))
        return parse_integer(field).value_or(0);
    for (const auto& [name, type] : message_names)
        if (field == name)
            return type;
    return 0;
}

bool gives_ship_position(std::int64_t message_type) {
    return (message_type >= 1 && message_type <= 3) || message_type == 18 || message_type == 19 ||
           message_type == long_range_message;
}

bool gives_particulars(std::int64_t message_type) {
    return message_type == 5 || message_type == 19 || message_type == 24;
}

} // namespace phen::load

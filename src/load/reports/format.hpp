// What the user and the stream say about the files. Whatever is left out is found from each file.
#pragma once

#include "load/reports/speed_unit.hpp"

#include <map>

namespace phen::load {

// What a column holds. Those from `name` to `to_starboard` describe the vessel and its voyage.
enum class Role {
    mmsi,
    time,
    lon,
    lat,
    point,
    sog,
    cog,
    heading,
    name,
    type,
    imo,
    call_sign,
    length,
    beam,
    gear,
    status,
    draught,
    destination,
    to_bow, // metres from the antenna
    to_stern,
    to_port,
    to_starboard,
    station,
    message_type,
    other, // such as an estimated arrival or a port's position, which must not pass for the report's
    year,
    month,
    day,
    hour,
    minute,
    second,
};

constexpr std::size_t role_count = static_cast<std::size_t>(Role::second) + 1;

constexpr bool describes_vessel(Role role) {
    return role == Role::mmsi || (role >= Role::name && role <= Role::to_starboard);
}

constexpr double metres_per_foot = 0.3048;

struct Format {
    std::string encoding;
    std::optional<char> separator;
    std::optional<std::int64_t> header_line; // zero if there is none
    std::map<Role, std::string> columns;     // a name, a number from 1, or "none"
    std::string date_column;                 // where the time column holds the time of day alone
    std::string vessel;                      // of a file that names none
    TimeFormat time;
    bool has_ais_units = false;
    std::optional<SpeedUnit> speed_unit;
    std::optional<double> metres_per_draught_unit;
    bool has_text_keys = false;
    bool is_live = false; // the input has no end, and a report without a time is from now
};

constexpr const char* text_key_advice =
    "a stream made with phen_maritime_setup(..., vessel_key => 'text') takes any key";

struct ColumnOption {
    Role role;
    const char* name;
    const char* holds;
};

constexpr auto column_options = std::to_array<ColumnOption>({
    {Role::mmsi, "mmsi-column", "the vessel's number"},
    {Role::time, "time-column", "the time of the report"},
    {Role::lon, "lon-column", "the longitude"},
    {Role::lat, "lat-column", "the latitude"},
    {Role::point, "point-column", "the position as POINT(lon lat)"},
    {Role::sog, "sog-column", "the speed over ground"},
    {Role::cog, "cog-column", "the course over ground"},
    {Role::heading, "heading-column", "the heading"},
    {Role::name, "name-column", "the vessel's name"},
    {Role::type, "type-column", "the type of ship"},
    {Role::station, "station-column", "the kind of station"},
    {Role::message_type, "message-column", "the AIS message type"},
    {Role::imo, "imo-column", "the IMO number"},
    {Role::call_sign, "call-sign-column", "the call sign"},
    {Role::length, "length-column", "the vessel's length"},
    {Role::beam, "beam-column", "the vessel's beam"},
    {Role::gear, "gear-column", "the fishing gear"},
    {Role::status, "status-column", "the navigational status"},
    {Role::draught, "draught-column", "the draught"},
    {Role::destination, "destination-column", "the destination"},
});

} // namespace phen::load

// What the user says about the files. Whatever is left out is found from each file.
#pragma once

#include "load/columns/column_names.hpp"
#include "load/delimited/records.hpp"
#include "load/values/times.hpp"

#include <array>
#include <map>
#include <optional>
#include <string>

namespace phen::load {

struct Format {
    std::string encoding;
    std::optional<char> separator;
    std::optional<std::int64_t> header_line; // zero if there is none
    std::map<Role, std::string> columns;     // a name, a number from 1, or "none"
    std::string date_column;                 // where the time column holds the time of day alone
    TimeFormat time;
    bool has_ais_units = false;
};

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
});

} // namespace phen::load

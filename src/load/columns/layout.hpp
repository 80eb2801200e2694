// Which column of a table holds what, and in which units.
#pragma once

#include "load/columns/time_columns.hpp"

namespace phen::load {

struct Layout {
    Column mmsi = 0;
    TimeColumns time;
    std::optional<Column> lon, lat, point; // the first two, or the third
    std::optional<Column> sog, cog, heading, name, type, station, message_type;

    std::size_t width = 0;
    bool has_real_mmsis = false; // and not numbers of the publisher's own, which say nothing of the station
    bool has_longitudes_to_360 = false;
    bool has_courses_from_minus_180 = false;
    bool has_ais_units = false;
    double knots_per_unit = 1;
};

Layout find_layout(const Table& table, const Format& format);

// Such as: mmsi "oid", time "t", lon "lon".
std::string describe(const Layout& layout, const Table& table);

} // namespace phen::load

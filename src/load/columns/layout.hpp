// Which columns of a table hold what, and in which units.
#pragma once

#include "load/columns/time_columns.hpp"

namespace phen::load {

struct Units {
    bool has_positions_in_ais_units = false;
    bool has_longitudes_to_360 = false;
    bool has_courses_in_tenths = false;
    bool has_courses_from_minus_180 = false;
    std::optional<SpeedUnit> speed; // unless only the distances covered can tell
    double metres_per_length = 1;
    double metres_per_beam = 1;
    double metres_per_draught = 1;
};

struct Layout {
    std::array<Columns, role_count> columns; // a position has lon and lat, or else a point
    std::vector<TimeColumns> times;
    bool has_real_mmsis = false; // and not numbers of the publisher's own, which say nothing of the station
    DateOrder prescribed_order = DateOrder::unknown;
    Units units;
    std::vector<std::string> notes;

    Columns& operator[](Role role) { return columns[static_cast<std::size_t>(role)]; }
    const Columns& operator[](Role role) const { return columns[static_cast<std::size_t>(role)]; }
    bool has(Role role) const { return !(*this)[role].empty(); }
    bool has_position() const { return has(Role::point) || (has(Role::lon) && has(Role::lat)); }
    bool uses(Column column) const;
};

// A table may lack positions if it is a list of particulars, and times if it is that or is live.
Layout find_layout(const Table& table, const Format& format);

} // namespace phen::load

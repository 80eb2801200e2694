#include "load/columns/units.hpp"

#include "load/error.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <cmath>

namespace phen::load {
namespace {

// As gpsd's "scaled": false and AISHub's "FORMAT": "AIS" do.
bool declares_ais_units(const Table& table) {
    for (Column column = 0; column < table.names.size(); ++column) {
        const std::string name = keyword(table.names[column]);
        const auto says_so = [&](std::string_view field) {
            return name == "scaled" ? lower_case(field) == "false" : field == "AIS";
        };
        if ((name == "scaled" || (name == "format" && table.is_sparse)) && mostly(table, column, says_so))
            return true;
    }
    return false;
}

bool is_mostly_beyond(const std::vector<double>& numbers, double limit) {
    const auto is_beyond = [&](double number) { return std::abs(number) > limit; };
    return 4 * std::ranges::count_if(numbers, is_beyond) > 3 * std::ssize(numbers);
}

// AISHub's CSV does not say which of its two formats it is, but has no other with such numbers.
bool is_aishub_in_ais_units(const Table& table, const Layout& layout) {
    const auto has = [&](const char* name) { return std::ranges::count(table.names, name) > 0; };
    return has("TSTAMP") && has("NAVSTAT") && is_mostly_beyond(numbers_of(table, layout[Role::lat]), 360);
}

// Zero is the same in either unit, and a few wild values do not outvote the rest.
bool may_be_degrees(const std::vector<double>& lons, std::vector<double> lats) {
    if (lats.empty() || is_mostly_beyond(lons, 360))
        return false;
    std::erase(lats, 0);
    return 2 * std::ranges::count_if(lats, [](double lat) { return std::abs(lat) <= 91; }) >=
           std::ssize(lats);
}

void check_points(const Table& table, const Columns& columns) {
    std::vector<double> lats;
    for (const Record& row : table.sample)
        if (const std::optional<Point> point = parse_point(row[columns]))
            lats.push_back(point->lat);
    if (is_mostly_beyond(lats, 91))
        throw InputError("the points in " + table.label(columns.front()) +
                         " are out of range for degrees; convert them to WGS 84, with the longitude first");
}

void find_position_units(const Table& table, bool has_ais_units, Layout& layout) {
    if (layout.has(Role::point))
        check_points(table, layout[Role::point]);
    const std::vector<double> lons = numbers_of(table, layout[Role::lon]);
    const std::vector<double> lats = numbers_of(table, layout[Role::lat]);
    layout.units.has_positions_in_ais_units =
        has_ais_units && !may_be_degrees(lons, lats) && !layout.has(Role::point);
    if (layout.units.has_positions_in_ais_units)
        return;
    if (has_ais_units)
        layout.notes.emplace_back("positions are read as degrees, as AIS units would put them all at 0, 0");
    const auto label = [&](Role role) { return table.label(layout[role].front()); };
    if (is_mostly_beyond(lons, 360) || is_mostly_beyond(lats, 360))
        throw InputError(
            "the values of " + label(Role::lon) + " and " + label(Role::lat) +
            " are too large for degrees; if they are in 1/10000 minute, give --ais-units, and if they "
            "are projected, convert them to WGS 84");
    if (is_mostly_beyond(lats, 91))
        throw InputError("the values of " + label(Role::lat) +
                         " are out of range for degrees of latitude; if the two are swapped, name them with "
                         "--lon-column and --lat-column");
    const auto beyond =
        std::ranges::count_if(lons, [](double lon) { return lon > 180 && lon < 360 && lon != 181; });
    layout.units.has_longitudes_to_360 = std::ranges::none_of(lons, [](double lon) { return lon < 0; }) &&
                                         (beyond >= 10 || 2 * beyond > std::ssize(lons));
}

void find_course_units(const Table& table, Layout& layout) {
    std::vector<double> courses = numbers_of(table, layout[Role::cog]);
    // -1 is a common way to say "not available".
    const auto is_west_of_north = [](double course) { return course > -49 && course < 0 && course != -1; };
    layout.units.has_courses_from_minus_180 =
        std::ranges::all_of(courses, [](double course) { return std::abs(course) <= 180; }) &&
        std::ranges::count_if(courses, is_west_of_north) > 1;
    // These say nothing of the unit, as each may stand for "not available" in either.
    std::erase_if(courses, [](double course) {
        return course <= 0 || course == 360 || course == 511 || course == 999 || course >= 3600;
    });
    const auto beyond = std::ranges::count_if(courses, [](double course) { return course > 360; });
    layout.units.has_courses_in_tenths =
        layout.units.has_positions_in_ais_units ||
        (holds_whole_numbers(table, layout[Role::cog]) && 2 * beyond > std::ssize(courses));
    if (layout.units.has_courses_in_tenths && !layout.units.has_positions_in_ais_units)
        layout.notes.emplace_back("courses are read as tenths of a degree, as most are above 360");
}

double metres_per_draught(const Table& table, bool has_ais_units, Layout& layout) {
    if (const std::optional<double> named = metres_per_unit_in(table.names[layout[Role::draught].front()]))
        return *named;
    if (!holds_whole_numbers(table, layout[Role::draught]))
        return has_ais_units && numbers_of(table, layout[Role::draught]).empty() ? 0.1 : 1;
    // Digitraffic, the one publisher with these names, leaves the draught as it was sent.
    const bool is_digitraffic =
        layout.has(Role::to_bow) &&
        is_among(keyword(table.leaf(layout[Role::to_bow].front())), "referencepointa refa");
    if (has_ais_units || is_digitraffic)
        return 0.1;
    if (std::ranges::max(numbers_of(table, layout[Role::draught])) <= deepest_draught)
        return 1;
    layout.notes.emplace_back(
        "draughts are read as tenths of a metre, as all are whole and some are above 25; "
        "--draught-unit names another");
    return 0.1;
}

} // namespace

void find_units(const Table& table, const Format& format, Layout& layout) {
    const bool has_ais_units =
        format.has_ais_units || declares_ais_units(table) || is_aishub_in_ais_units(table, layout);
    const auto name_of = [&](Role role) { return layout.has(role) ? table.names[layout[role].front()] : ""; };
    Units& units = layout.units;
    if (layout.has_position())
        find_position_units(table, has_ais_units, layout);
    find_course_units(table, layout);
    units.speed = format.speed_unit ? format.speed_unit
                  : has_ais_units   ? SpeedUnit::tenths
                                    : speed_unit_in(name_of(Role::sog));
    units.metres_per_length = metres_per_unit_in(name_of(Role::length)).value_or(1);
    units.metres_per_beam = metres_per_unit_in(name_of(Role::beam)).value_or(1);
    if (layout.has(Role::draught))
        units.metres_per_draught = format.metres_per_draught_unit
                                       ? *format.metres_per_draught_unit
                                       : metres_per_draught(table, has_ais_units, layout);
}

} // namespace phen::load

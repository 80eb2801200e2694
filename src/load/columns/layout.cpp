#include "load/columns/layout.hpp"

#include "load/error.hpp"
#include "load/values/numbers.hpp"
#include "load/values/text.hpp"
#include "load/values/vessel_text.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace phen::load {
namespace {

bool is_integer(std::string_view field) {
    return parse_integer(field).has_value();
}

bool is_point(std::string_view field) {
    return parse_point(field).has_value();
}

bool is_ship_mmsi(std::string_view field) {
    const std::int64_t number = parse_integer(field).value_or(0);
    return number >= 201'000'000 && number < 776'000'000;
}

bool looks_like_degrees(std::string_view field) {
    const std::optional<double> number = parse_number(field);
    const std::size_t mark = field.find_first_of(".,");
    return number && std::abs(*number) <= 180 && mark != std::string_view::npos && field.size() > mark + 3;
}

class Finder {
public:
    Finder(const Table& table, const Format& format) : table_(table), format_(format) {
        for (const auto& [role, name] : format.columns)
            if (name != "none")
                given_[role] = resolve_column(table, option_for(role).name, name);
    }

    Layout find() {
        layout_.width = table_.names.size();
        layout_.time = find_time_columns(table_, format_);
        find_position();
        const bool has_position = layout_.point || (layout_.lon && layout_.lat);
        if (!has_position && layout_.time.empty())
            throw NoReports(missing_column_message(table_, Role::time));
        if (layout_.time.empty())
            throw InputError(missing_column_message(table_, Role::time));
        if (!has_position)
            throw InputError(missing_column_message(table_, layout_.lon ? Role::lat : Role::lon));
        find_mmsi();
        layout_.sog = pick(Role::sog);
        layout_.cog = pick(Role::cog);
        layout_.heading = pick(Role::heading);
        layout_.name = pick(Role::name);
        find_kinds();
        find_units();
        return layout_;
    }

private:
    bool is_given(Role role) const { return format_.columns.contains(role); }

    std::optional<Column> pick(Role role) const { return pick(role, named_for(table_, role)); }

    std::optional<Column> pick(Role role, std::vector<Candidate> candidates) const {
        if (is_given(role))
            return given_.contains(role) ? std::optional(given_.at(role)) : std::nullopt;
        std::erase_if(candidates, [&](const Candidate& candidate) {
            return std::ranges::any_of(given_,
                                       [&](const auto& entry) { return entry.second == candidate.column; });
        });
        return choose(table_, role, std::move(candidates));
    }

    std::vector<double> numbers_of(Column column) const {
        std::vector<double> numbers;
        for (const Record& row : table_.sample)
            if (const std::optional<double> number = parse_coordinate(row[column]))
                numbers.push_back(*number);
        return numbers;
    }

    // Counts rows or messages, and so identifies nothing.
    bool is_serial(Column column, std::size_t fewest_rows) const {
        const std::vector<double> numbers = numbers_of(column);
        return numbers.size() >= fewest_rows &&
               std::set(numbers.begin(), numbers.end()).size() == numbers.size();
    }

    void find_position() {
        if (!given_.contains(Role::point)) {
            layout_.lon = pick(Role::lon);
            layout_.lat = pick(Role::lat);
        }
        if (layout_.lon && layout_.lat)
            return;
        std::vector<Candidate> points = named_for(table_, Role::point);
        std::erase_if(points, [&](const Candidate& candidate) {
            return !table_.sample.empty() && !mostly(table_, candidate.column, is_point);
        });
        for (const Column column : unnamed_with(table_, is_point))
            points.push_back({column, Confidence::by_values});
        layout_.point = pick(Role::point, points);
        if (layout_.point)
            layout_.lon = layout_.lat = std::nullopt;
        else if (!layout_.lon && !layout_.lat)
            find_position_by_values();
    }

    // Two columns of degrees can be told apart only if one goes beyond the poles.
    void find_position_by_values() {
        const std::vector<Column> columns = unnamed_with(table_, looks_like_degrees);
        if (columns.size() != 2)
            return;
        const auto is_longitude = [&](Column column) {
            return mostly(table_, column, [](std::string_view field) {
                return std::abs(parse_number(field).value_or(0)) > 91;
            });
        };
        if (is_longitude(columns[0]) == is_longitude(columns[1]))
            throw InputError(table_.label(columns[0]) + " and " + table_.label(columns[1]) +
                             " could each be the longitude or the latitude; name them with --lon-column and "
                             "--lat-column");
        layout_.lon = columns[is_longitude(columns[0]) ? 0 : 1];
        layout_.lat = columns[is_longitude(columns[0]) ? 1 : 0];
    }

    void find_mmsi() {
        constexpr std::size_t rows_to_show_a_serial = 20;
        const std::vector<Candidate> named = named_for(table_, Role::mmsi);
        std::vector<Candidate> candidates;
        for (const auto& [column, confidence] : named) {
            const bool is_exact = confidence == Confidence::exact;
            if (is_exact || table_.sample.empty() || mostly(table_, column, is_ship_mmsi))
                candidates.push_back({column, is_exact ? confidence : Confidence::likely});
            else if (mostly(table_, column, is_integer) &&
                     !(is_serial(column, rows_to_show_a_serial) &&
                       (named.size() > 1 || confidence == Confidence::vague)))
                candidates.push_back({column, confidence});
        }
        for (const Column column : unnamed_with(table_, is_ship_mmsi))
            candidates.push_back({column, Confidence::by_values});
        const std::optional<Column> column = pick(Role::mmsi, candidates);
        if (!column)
            throw InputError(missing_column_message(table_, Role::mmsi));
        layout_.mmsi = *column;
        layout_.has_real_mmsis = keyword(table_.names[*column]).find("mmsi") != std::string::npos ||
                                 mostly(table_, *column, is_ship_mmsi);
    }

    bool holds_message_types(Column column) const {
        constexpr std::int64_t last_message_type = 27;
        const std::vector<double> numbers = numbers_of(column);
        const bool counts_up =
            numbers.size() > 3 && std::ranges::adjacent_find(numbers, [](double a, double b) {
                                      return b != a + 1;
                                  }) == numbers.end();
        return !numbers.empty() && !counts_up && std::ranges::all_of(numbers, [](double number) {
            return number >= 1 && number <= last_message_type;
        });
    }

    // A column called "type" may be that of the ship, of the station or of the message.
    void find_kinds() {
        const auto is_station = [](std::string_view field) {
            return station_of_description(field) != Station::unknown;
        };
        std::vector<Candidate> stations = named_for(table_, Role::station);
        std::vector<Candidate> messages = named_for(table_, Role::message_type);
        std::erase_if(messages,
                      [&](const Candidate& candidate) { return !holds_message_types(candidate.column); });
        std::vector<Candidate> types;
        for (const Candidate& candidate : named_for(table_, Role::type)) {
            const bool is_unsure = candidate.confidence != Confidence::exact;
            if (is_unsure && holds_message_types(candidate.column))
                messages.push_back(candidate);
            else if (is_unsure && mostly(table_, candidate.column, is_station))
                stations.push_back(candidate);
            else
                types.push_back(candidate);
        }
        // A code and its description side by side say the same.
        const auto holds_codes = [&](const Candidate& type) {
            return mostly(table_, type.column, is_integer);
        };
        if (std::ranges::any_of(types, holds_codes))
            for (Candidate& type : types)
                if (!holds_codes(type))
                    type.confidence = Confidence::vague;
        layout_.type = pick(Role::type, types);
        layout_.message_type = pick(Role::message_type, messages);
        layout_.station = pick(Role::station, stations);
        if (!layout_.station && !is_given(Role::station))
            layout_.station = layout_.type;
    }

    void find_units() {
        layout_.has_ais_units = format_.has_ais_units;
        if (layout_.sog)
            layout_.knots_per_unit = knots_per_unit(table_.names[*layout_.sog]);
        if (layout_.cog) {
            // -1 is a common way to say "not available".
            const std::vector<double> courses = numbers_of(*layout_.cog);
            const auto is_west_of_north = [](double course) {
                return course > -49 && course < 0 && course != -1;
            };
            layout_.has_courses_from_minus_180 =
                std::ranges::all_of(courses, [](double course) { return std::abs(course) <= 180; }) &&
                std::ranges::count_if(courses, is_west_of_north) > 1;
        }
        if (!layout_.lon || !layout_.lat || layout_.has_ais_units)
            return;
        refuse_other_units(*layout_.lon, 360);
        refuse_other_units(*layout_.lat, 91);
        const std::vector<double> lons = numbers_of(*layout_.lon);
        const auto beyond =
            std::ranges::count_if(lons, [](double lon) { return lon > 180 && lon < 360 && lon != 181; });
        layout_.has_longitudes_to_360 = std::ranges::none_of(lons, [](double lon) { return lon < 0; }) &&
                                        (beyond >= 10 || 2 * beyond > std::ssize(lons));
    }

    void refuse_other_units(Column column, double limit) const {
        const std::vector<double> numbers = numbers_of(column);
        const auto is_beyond = [&](double number) { return std::abs(number) > limit; };
        if (4 * std::ranges::count_if(numbers, is_beyond) > 3 * std::ssize(numbers))
            throw InputError("the values of " + table_.label(column) + " are out of range for degrees of " +
                             (column == layout_.lat ? "latitude" : "longitude") +
                             "; see --lon-column, --lat-column and --ais-units");
    }

    const Table& table_;
    const Format& format_;
    std::map<Role, Column> given_;
    Layout layout_;
};

} // namespace

Layout find_layout(const Table& table, const Format& format) {
    return Finder(table, format).find();
}

std::string describe(const Layout& layout, const Table& table) {
    std::vector<std::string> parts{"mmsi " + table.label(layout.mmsi),
                                   "time " + time_label(table, layout.time)};
    for (const auto& [role, column] : {std::pair("lon ", layout.lon),
                                       {"lat ", layout.lat},
                                       {"point ", layout.point},
                                       {"sog ", layout.sog},
                                       {"cog ", layout.cog},
                                       {"heading ", layout.heading},
                                       {"name ", layout.name},
                                       {"type ", layout.type}})
        if (column)
            parts.push_back(role + table.label(*column));
    return joined(parts, ", ");
}

} // namespace phen::load

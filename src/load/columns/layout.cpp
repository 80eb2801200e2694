#include "load/columns/layout.hpp"

#include "load/columns/kinds.hpp"
#include "load/columns/units.hpp"
#include "load/columns/vessel_column.hpp"
#include "load/error.hpp"
#include "load/values/text.hpp"
#include "load/values/vessel_text.hpp"

#include <algorithm>
#include <cmath>

namespace phen::load {
namespace {

bool is_point(std::string_view field) {
    return parse_point(field).has_value();
}

bool looks_like_degrees(std::string_view field) {
    const std::optional<double> number = parse_number(field);
    const std::size_t mark = field.find_first_of(".,");
    return number && std::abs(*number) <= 180 && mark != std::string_view::npos && field.size() > mark + 3;
}

class Finder {
public:
    Finder(const Table& table, const Format& format)
        : table_(table), format_(format), chooser_(table, format) {}

    Layout find() {
        if (!is_list_of_particulars()) {
            layout_.times = find_time_columns(table_, format_);
            find_position();
            require_time_and_position();
            return with_other_columns();
        }
        layout_.notes.emplace_back("found no positions, and so read only particulars");
        try {
            if (!named_for(table_, Role::draught).empty() || !named_for(table_, Role::destination).empty())
                layout_.times = find_time_columns(table_, format_);
            return with_other_columns();
        } catch (const InputError& error) {
            // Such a list must not keep out the positions in the same archive.
            throw NoReports(error.what());
        }
    }

private:
    Layout with_other_columns() {
        find_vessel_column(chooser_, layout_);
        for (const Role role : {Role::sog, Role::cog, Role::heading, Role::name})
            layout_[role] = chooser_.pick(role);
        find_kinds(chooser_, layout_);
        find_particulars();
        if (layout_.has_position() && !layout_.has(Role::sog) && !chooser_.is_given(Role::sog))
            layout_.notes.emplace_back(
                "found no column for the speed, which stops depend on; see --sog-column");
        // The TACSAT format of fisheries data puts the day first.
        if (!layout_.times.empty() && keyword(table_.names[layout_.times.front().front()]) == "sidate")
            layout_.prescribed_order = DateOrder::day_first;
        return layout_;
    }

    bool has_values_for(Role role) const {
        return std::ranges::any_of(named_for(table_, role), [&](const Candidate& candidate) {
            return !table_.is_sparse || !values_of(table_, candidate.column).empty();
        });
    }

    // Anything that hints at a position rules this out, so that a column which is not recognised is an error.
    bool is_list_of_particulars() const {
        const auto is_there = [&](Role role) { return chooser_.is_given(role) || has_values_for(role); };
        // Any list may have an "oid".
        const auto is_about_vessels = [&](const Candidate& key) {
            return key.confidence != Confidence::vague &&
                   !is_among(keyword(table_.leaf(key.column)), "oid uid");
        };
        return std::ranges::any_of(named_for(table_, Role::mmsi), is_about_vessels) &&
               std::ranges::none_of(std::array{Role::lon, Role::lat, Role::point, Role::sog, Role::cog},
                                    is_there) &&
               std::ranges::any_of(std::array{Role::name, Role::imo, Role::call_sign, Role::length,
                                              Role::gear, Role::to_bow, Role::draught},
                                   is_there) &&
               unnamed_with(table_, is_point).empty() && unnamed_with(table_, looks_like_degrees).size() < 2;
    }

    [[noreturn]] void refuse_for_position() const {
        if (!layout_.has(Role::lon) && !layout_.has(Role::lat))
            for (const Candidate& named : named_for(table_, Role::point))
                if (const auto values = values_of(table_, named.column);
                    !values.empty() && !chooser_.is_given(Role::point))
                    throw InputError(
                        table_.label(named.column) + " holds " + shown(values.front()) +
                        ", which is no point; each report needs a GeoJSON Point, POINT(lon lat), or two "
                        "columns, which --lon-column and --lat-column name");
        throw InputError(missing_column_message(table_, layout_.has(Role::lon) ? Role::lat : Role::lon));
    }

    void require_time_and_position() const {
        if (!layout_.has_position() && layout_.times.empty())
            throw NoReports("found neither times nor positions; " +
                            missing_column_message(table_, Role::lon));
        if (!layout_.has_position())
            refuse_for_position();
        if (layout_.times.empty() && !format_.is_live)
            throw InputError("the reports have no times; --follow stamps those of a live feed, or else " +
                             missing_column_message(table_, Role::time));
    }

    void find_position() {
        if (!chooser_.is_given(Role::point) || chooser_.pick(Role::point).empty()) {
            layout_[Role::lon] = chooser_.pick(Role::lon);
            layout_[Role::lat] = chooser_.pick(Role::lat);
        }
        if (layout_.has_position())
            return;
        std::vector<Candidate> points = named_for(table_, Role::point);
        std::erase_if(points, [&](const Candidate& candidate) {
            return !table_.sample.empty() && !mostly(table_, candidate.column, is_point);
        });
        for (const Column column : unnamed_with(table_, is_point))
            points.push_back({column, Confidence::by_values});
        layout_[Role::point] = chooser_.pick(Role::point, points);
        if (layout_.has(Role::point))
            layout_[Role::lon] = layout_[Role::lat] = {};
        else if (!layout_.has(Role::lon) && !layout_.has(Role::lat))
            find_position_by_values();
    }

    // Two columns of degrees can be told apart only if one goes beyond the poles.
    void find_position_by_values() {
        const Columns columns = unnamed_with(table_, looks_like_degrees);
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
        layout_[Role::lon] = {columns[is_longitude(columns[0]) ? 0 : 1]};
        layout_[Role::lat] = {columns[is_longitude(columns[0]) ? 1 : 0]};
    }

    void find_particulars() {
        for (const Role role :
             {Role::imo, Role::call_sign, Role::length, Role::beam, Role::gear, Role::draught,
              Role::destination, Role::to_bow, Role::to_stern, Role::to_port, Role::to_starboard})
            layout_[role] = chooser_.pick(role);
        std::vector<Candidate> statuses = named_for(table_, Role::status);
        std::erase_if(statuses, [&](const Candidate& candidate) {
            const auto is_status = [](std::string_view field) {
                return navigational_status(field) || parse_integer(field) == 15 ||
                       keyword(field).starts_with("unknown");
            };
            return candidate.confidence != Confidence::exact &&
                   !values_of(table_, candidate.column).empty() &&
                   !mostly(table_, candidate.column, is_status);
        });
        layout_[Role::status] = chooser_.pick(Role::status, statuses);
        if (!layout_.has(Role::to_bow))
            find_lettered_dimensions();
    }

    // The standard calls the four distances from the antenna A, B, C and D. One such name alone means
    // nothing.
    void find_lettered_dimensions() {
        Columns lettered;
        for (const char* const letter : {"a", "b", "c", "d"})
            for (Column column = 0; column < table_.names.size(); ++column)
                if (lower_case(table_.leaf(column)) == letter && !layout_.uses(column))
                    lettered.push_back(column);
        if (lettered.size() != 4)
            return;
        auto column = lettered.begin();
        for (const Role role : {Role::to_bow, Role::to_stern, Role::to_port, Role::to_starboard})
            layout_[role] = {*column++};
    }

    const Table& table_;
    const Format& format_;
    Chooser chooser_;
    Layout layout_;
};

} // namespace

bool Layout::uses(Column column) const {
    const auto holds_it = [&](const Columns& some) { return std::ranges::count(some, column) > 0; };
    return std::ranges::any_of(columns, holds_it) || std::ranges::any_of(times, holds_it);
}

Layout find_layout(const Table& table, const Format& format) {
    Layout layout =
        table.is_sparse ? Finder(rows_from_ships(table), format).find() : Finder(table, format).find();
    if (!format.columns.contains(Role::message_type))
        add_message_columns(table, layout);
    find_units(table, format, layout);
    return layout;
}

} // namespace phen::load

#include "load/columns/reports.hpp"

#include "load/bytes/encoding.hpp"
#include "load/error.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <cmath>

namespace phen::load {
namespace {

constexpr double ais_units_per_degree = 600'000;
constexpr double ais_units_per_knot = 10; // and per degree of course

// The limit stands for "not available". It has often been through single precision, hence the margin.
std::optional<float> below(double limit, double value) {
    constexpr double margin = 0.001;
    return value >= 0 && value < limit - margin ? std::optional(static_cast<float>(std::abs(value)))
                                                : std::nullopt;
}

} // namespace

ReportReader::ReportReader(const Table& table, Layout layout, TimeFormat time_format, Tally& tally)
    : layout_(std::move(layout)), time_format_(std::move(time_format)), tally_(tally),
      may_omit_last_fields_(table.dialect.separator != ' '),
      last_essential_(std::max({layout_.mmsi, std::ranges::max(layout_.time), layout_.lon.value_or(0),
                                layout_.lat.value_or(0), layout_.point.value_or(0)})) {}

std::optional<Report> ReportReader::read(const Record& row) {
    if (row.filled_width() == 0)
        return std::nullopt;
    ++tally_.rows;
    if (!has_right_width(row))
        return skip(row, Reason::field_count);
    const std::optional<std::int64_t> mmsi = parse_integer(row[layout_.mmsi]);
    if (!mmsi || (*mmsi < 0 && layout_.has_real_mmsis))
        return skip(row, Reason::no_vessel);
    const Station sender = station(row, *mmsi);
    if (sender == Station::base_station || sender == Station::aid_to_navigation)
        return skip(row, sender == Station::base_station ? Reason::base_station : Reason::aid_to_navigation);

    Report report{row.line, *mmsi, fix(row), {}, {}};
    add_vessel(row, report);
    if (!report.fix && report.name.empty() && report.type.empty())
        return std::nullopt;
    return report;
}

// A short row may leave out empty fields at its end, but the position must be seen to be complete.
bool ReportReader::has_right_width(const Record& row) const {
    if (row.fields.size() >= layout_.width)
        return row.filled_width() <= layout_.width;
    return may_omit_last_fields_ && row.fields.size() > last_essential_ + 1;
}

Station ReportReader::station(const Record& row, std::int64_t mmsi) const {
    Station sender = layout_.station ? station_of_description(row[*layout_.station]) : Station::unknown;
    if (sender == Station::unknown && layout_.message_type)
        sender = station_of_message_type(parse_integer(row[*layout_.message_type]).value_or(0));
    return sender == Station::unknown && layout_.has_real_mmsis ? station_of_mmsi(mmsi) : sender;
}

std::optional<Point> ReportReader::position(const Record& row) const {
    std::optional<Point> point;
    if (layout_.point) {
        point = parse_point(row[*layout_.point]);
    } else if (layout_.lon && layout_.lat) {
        const std::optional<double> lon = parse_coordinate(row[*layout_.lon]);
        const std::optional<double> lat = parse_coordinate(row[*layout_.lat]);
        const double unit = layout_.has_ais_units ? ais_units_per_degree : 1;
        if (lon && lat)
            point = Point{*lon / unit, *lat / unit};
    }
    if (!point)
        return std::nullopt;
    if (layout_.has_longitudes_to_360 && point->lon > 180 && point->lon <= 360)
        point->lon -= 360;
    const bool is_on_earth = std::abs(point->lon) <= 180 && std::abs(point->lat) <= 90;
    // A receiver without a fix reports 0, 0.
    return is_on_earth && (point->lon != 0 || point->lat != 0) ? point : std::nullopt;
}

std::optional<Fix> ReportReader::fix(const Record& row) {
    const std::string_view written = time_text(row, layout_.time, scratch_);
    const Readings time = parse_time(written, time_format_);
    date_order_.note(time, written, row.line);
    const std::optional<Instant> likeliest =
        date_order_.order() == DateOrder::month_first ? time.month_first : time.day_first;
    if (!likeliest)
        return skip(row, Reason::no_time);
    const std::optional<Point> point = position(row);
    if (!point)
        return skip(row, Reason::no_position);

    Fix fix{*likeliest, {}, *point, {}, {}, {}};
    if (date_order_.order() == DateOrder::unknown && time.month_first != likeliest)
        fix.time_if_month_first = time.month_first;
    add_motion(row, fix);
    return fix;
}

void ReportReader::add_motion(const Record& row, Fix& fix) {
    bool has_unreadable = false;
    const auto number_in = [&](std::optional<Column> column) {
        const std::string_view field = column ? row[*column] : std::string_view();
        const std::optional<double> number = parse_number(field);
        has_unreadable = has_unreadable || (!number && !is_missing(field));
        return number;
    };
    const double unit = layout_.has_ais_units ? ais_units_per_knot : 1;
    if (const std::optional<double> speed = number_in(layout_.sog))
        fix.sog = below(102.3, *speed / unit * layout_.knots_per_unit);
    if (const std::optional<double> course = number_in(layout_.cog)) {
        // Some decoders take the twelve bits of the course as signed, which puts it 409.6 too low.
        const double wrap = layout_.has_courses_from_minus_180 ? 360 : 409.6;
        const double degrees = *course / unit;
        fix.cog = below(360, degrees < 0 && degrees > -204.9 ? degrees + wrap : degrees);
    }
    if (const std::optional<double> heading = number_in(layout_.heading))
        fix.heading = below(360, *heading);
    if (has_unreadable)
        tally_.unreadable_motion.add(row.line);
}

// Remembering the vessels only saves work, so they can be forgotten to bound memory.
void ReportReader::add_vessel(const Record& row, Report& report) {
    constexpr std::size_t most_remembered = 100'000;
    if (!layout_.name && !layout_.type)
        return;
    if (known_.size() >= most_remembered)
        known_.clear();
    Known& known = known_[report.mmsi];
    if (layout_.name && !known.name && !is_missing(row[*layout_.name])) {
        report.name = vessel_name(text(row, *layout_.name));
        known.name = !report.name.empty();
    }
    if (layout_.type && !known.type && !is_missing(row[*layout_.type])) {
        report.type = vessel_type(text(row, *layout_.type));
        known.type = !report.type.empty();
    }
}

std::string ReportReader::text(const Record& row, Column column) {
    if (is_utf8(row[column]))
        return std::string(row[column]);
    const std::string line = "line " + std::to_string(row.line);
    const std::optional<std::string> western = as_utf8(row[column]);
    if (!western)
        throw InputError(line + " is neither UTF-8 nor Western text; name the encoding with --encoding");
    if (!has_noted_encoding_)
        tally_.notes.push_back(line + " is not UTF-8, and was read as Windows-1252: " + shown(*western) +
                               "; --encoding names another");
    has_noted_encoding_ = true;
    return *western;
}

std::nullopt_t ReportReader::skip(const Record& row, Reason reason) {
    tally_[reason].add(row.line);
    return std::nullopt;
}

} // namespace phen::load

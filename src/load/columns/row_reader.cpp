#include "load/columns/row_reader.hpp"

#include "load/bytes/encoding.hpp"
#include "load/error.hpp"
#include "load/values/text.hpp"
#include "load/values/vessel_text.hpp"

#include <algorithm>
#include <cmath>

#include <boost/algorithm/string/replace.hpp>

namespace phen::load {
namespace {

constexpr double ais_units_per_degree = 600'000;
constexpr double long_range_units_per_degree = 600;
constexpr double no_long_range_speed = 63;
constexpr double no_long_range_course = 511;
constexpr std::size_t longest_key = 256;

} // namespace

RowReader::RowReader(const Table& table, Layout layout, Intake& intake)
    : layout_(std::move(layout)), intake_(intake), width_(table.names.size()), is_sparse_(table.is_sparse),
      may_omit_last_fields_(table.may_omit_last_fields) {
    for (const Role role : {Role::mmsi, Role::lon, Role::lat, Role::point})
        if (layout_.has(role))
            last_essential_ = std::max(last_essential_, layout_[role].front());
    if (!layout_.times.empty())
        last_essential_ = std::max(last_essential_, std::ranges::max(layout_.times.front()));
    for (const Role role : {Role::name, Role::type, Role::imo, Role::call_sign, Role::length, Role::beam,
                            Role::gear, Role::to_bow, Role::to_port})
        has_particulars_ = has_particulars_ || layout_.has(role);
    intake.presume(layout_.prescribed_order);
}

void RowReader::read(const Record& row) {
    if (!is_sparse_ && row.filled_width() == 0)
        return intake_.pass_over(row.line);
    if (!is_sparse_ && !has_right_width(row))
        return intake_.skip_malformed(row.line, Reason::field_count);
    const std::optional<std::int64_t> number = parse_integer(
        layout_.has(Role::mmsi) ? field(row, Role::mmsi) : std::string_view(intake_.format().vessel));
    std::optional<VesselKey> sender = vessel(row, number);
    if (!sender)
        return skip_without_vessel(row);
    intake_.count_row();
    const std::int64_t message = message_type_of(field(row, Role::message_type));
    const std::int64_t mmsi = layout_.has_real_mmsis ? number.value_or(0) : 0;
    if (!intake_.admits(row.line,
                        station_of(station_of_description(field(row, Role::station)), message, mmsi)))
        return;
    // A row of text that has a position is a position report, as its publisher has joined the messages.
    const bool has_no_fix =
        message != 0 && !gives_ship_position(message) && (is_sparse_ || !position(row, false));
    if (has_no_fix && !gives_particulars(message))
        return intake_.skip(row.line, Reason::other_message);

    Report report;
    report.line = row.line;
    report.vessel = std::move(*sender);
    report.timing = intake_.timing(row.line, written_time(row));
    std::optional<double> unchecked_speed;
    if (has_no_fix || !layout_.has_position() ||
        (is_sparse_ && message == 0 && gives_only_particulars(row))) {
        ++intake_.tally().without_position;
    } else if (!report.timing) {
        intake_.skip(row.line, Reason::no_time);
    } else if (const std::optional<Point> point = position(row, message == long_range_message)) {
        report.fix.emplace().position = *point;
        unchecked_speed = add_motion(row, message == long_range_message, *report.fix);
    } else {
        intake_.skip(row.line, Reason::no_position);
    }
    report.draught = draught(row);
    if (const std::string_view destination = field(row, Role::destination); !destination.empty())
        report.destination = ais_text(text(row, destination));
    Particulars news = has_particulars_ ? particulars(row, intake_.known(report.vessel)) : Particulars();
    intake_.take(std::move(report), std::move(news), unchecked_speed);
}

bool RowReader::gives_only_particulars(const Record& row) const {
    const auto has = [&](Role role) { return !field(row, role).empty(); };
    return std::ranges::none_of(std::array{Role::lon, Role::lat, Role::point, Role::sog}, has) &&
           std::ranges::any_of(std::array{Role::name, Role::type, Role::call_sign, Role::draught}, has);
}

// A short row may leave out empty fields at its end, but the position must be seen to be complete.
bool RowReader::has_right_width(const Record& row) const {
    if (row.fields.size() >= width_)
        return row.filled_width() <= width_;
    return may_omit_last_fields_ && row.fields.size() > last_essential_ + 1;
}

std::optional<VesselKey> RowReader::vessel(const Record& row, std::optional<std::int64_t> number) {
    if (number && *number <= 0 && layout_.has_real_mmsis)
        return std::nullopt;
    if (!intake_.format().has_text_keys)
        return number;
    if (!layout_.has(Role::mmsi))
        return intake_.format().vessel;
    std::string_view key = field(row, Role::mmsi);
    // An MMSI is one vessel however it is spelled, but a publisher's 007 is not its 7, nor its 12e3 its
    // 12000.
    if (number && layout_.has_real_mmsis && (is_ship_mmsi(*number) || std::ranges::none_of(key, is_letter)))
        return std::to_string(*number);
    if (number && key.ends_with(".0"))
        key.remove_suffix(2);
    if (is_missing(key) || key.size() > longest_key)
        return std::nullopt;
    std::string written = text(row, key);
    return !written.empty() && written == printable(written) ? std::optional(std::move(written))
                                                             : std::nullopt;
}

void RowReader::skip_without_vessel(const Record& row) {
    const std::string_view key = field(row, Role::mmsi);
    const bool has_position = position(row, false).has_value();
    if (has_position && !has_noted_keys_ && !intake_.format().has_text_keys && !parse_integer(key) &&
        !is_missing(key) && parse_time(written_time(row), intake_.format().time)) {
        intake_.note("some vessel keys are not numbers, such as " + shown(key) + "; " + text_key_advice);
        has_noted_keys_ = true;
    }
    if (!has_position)
        return intake_.skip_malformed(row.line,
                                      is_sparse_ && key.empty() ? Reason::no_report : Reason::no_vessel);
    intake_.count_row();
    intake_.skip(row.line, Reason::no_vessel);
}

std::string_view RowReader::written_time(const Record& row) {
    for (const TimeColumns& columns : layout_.times)
        if (const std::string_view written = time_text(row, columns, scratch_); !written.empty())
            return written;
    return {};
}

std::optional<Point> RowReader::position(const Record& row, bool is_long_range) const {
    std::optional<Point> point;
    if (layout_.has(Role::point)) {
        point = parse_point(field(row, Role::point));
    } else if (!field(row, Role::lon).empty()) {
        const std::optional<double> lon = parse_coordinate(field(row, Role::lon));
        const std::optional<double> lat = parse_coordinate(field(row, Role::lat));
        if (lon && lat)
            point = Point{*lon, *lat};
    }
    if (!point)
        return std::nullopt;
    if (layout_.units.has_positions_in_ais_units) {
        // Some decoders bring message 27 to the units of the others, which makes its numbers too large for
        // its own.
        const bool is_coarse = is_long_range && std::abs(point->lon) <= 181 * long_range_units_per_degree &&
                               std::abs(point->lat) <= 91 * long_range_units_per_degree;
        const double unit = is_coarse ? long_range_units_per_degree : ais_units_per_degree;
        point = Point{point->lon / unit, point->lat / unit};
    }
    if (layout_.units.has_longitudes_to_360 && point->lon > 180 && point->lon <= 360)
        point->lon -= 360;
    return on_earth(*point);
}

// Returns the speed as written, if its unit is yet to be checked.
std::optional<double> RowReader::add_motion(const Record& row, bool is_long_range, Fix& fix) {
    bool has_unreadable = false;
    const auto number_in = [&](Role role) {
        const std::string_view written = field(row, role);
        const std::optional<double> number = parse_number(written);
        has_unreadable = has_unreadable || (!number && !is_missing(written));
        return number;
    };
    const Units& units = layout_.units;
    const std::optional<double> speed = number_in(Role::sog);
    const std::optional<double> course = number_in(Role::cog);
    if (const std::optional<double> heading = number_in(Role::heading))
        fix.heading = direction_in_degrees(*heading);
    if (has_unreadable)
        intake_.tally().unreadable_motion.add(row.line);
    if (const std::string_view status = field(row, Role::status); !status.empty())
        fix.nav_status = navigational_status(status);

    // Even with no column for the message type, the pair gives message 27 away.
    if (speed == no_long_range_speed && course == no_long_range_course && !units.has_courses_in_tenths)
        return std::nullopt;
    if (course) {
        // Some decoders take the twelve bits of the course as signed, which puts it 409.6 too low.
        const double wrap = units.has_courses_from_minus_180 ? 360 : 409.6;
        const double degrees = units.has_courses_in_tenths && !is_long_range ? *course / 10 : *course;
        fix.cog = direction_in_degrees(degrees < 0 && degrees > -204.9 ? degrees + wrap : degrees);
    }
    if (!speed)
        return std::nullopt;
    const SpeedUnit unit = units.speed.value_or(SpeedUnit::knots);
    if (is_long_range) {
        const double knots = in_knots(*speed, unit == SpeedUnit::tenths ? SpeedUnit::knots : unit);
        fix.sog = std::round(knots) < no_long_range_speed ? speed_in_knots(knots) : std::nullopt;
        return std::nullopt;
    }
    fix.sog = speed_in_knots(in_knots(*speed, unit));
    return units.speed ? std::nullopt : speed;
}

std::optional<float> RowReader::size(const Record& row, Role whole, double unit, Role one_part,
                                     Role other_part) const {
    if (const std::optional<float> given = size_in_metres(parse_number(field(row, whole)).value_or(0) * unit))
        return given;
    if (!layout_.has(one_part) || !layout_.has(other_part) || intake_.format().columns.contains(whole))
        return std::nullopt;
    return size_in_metres(parse_number(field(row, one_part)).value_or(0) +
                          parse_number(field(row, other_part)).value_or(0));
}

std::optional<float> RowReader::draught(const Record& row) {
    const double metres =
        parse_number(field(row, Role::draught)).value_or(0) * layout_.units.metres_per_draught;
    if (metres < deepest_draught + 0.01)
        return size_in_metres(metres);
    intake_.note("draughts beyond 25.5 metres are left out; see --draught-unit");
    return std::nullopt;
}

Particulars RowReader::particulars(const Record& row, ParticularSet known) {
    const auto lacks = [&](Particular particular) { return !known[static_cast<std::size_t>(particular)]; };
    const auto has = [&](Role role) { return !field(row, role).empty(); };
    const auto text_of = [&](Role role) { return text(row, field(row, role)); };
    Particulars news;
    if (lacks(Particular::name) && has(Role::name))
        news.name = ais_text(text_of(Role::name));
    if (lacks(Particular::type) && has(Role::type))
        news.type = vessel_type(text_of(Role::type));
    if (lacks(Particular::imo) && has(Role::imo))
        news.imo = imo_number(field(row, Role::imo));
    if (lacks(Particular::call_sign) && has(Role::call_sign))
        news.call_sign = ais_text(text_of(Role::call_sign));
    if (lacks(Particular::length))
        news.length = size(row, Role::length, layout_.units.metres_per_length, Role::to_bow, Role::to_stern);
    if (lacks(Particular::beam))
        news.beam = size(row, Role::beam, layout_.units.metres_per_beam, Role::to_port, Role::to_starboard);
    if (lacks(Particular::gear) && has(Role::gear)) {
        Gear gear = gear_of(text_of(Role::gear));
        news.gear = std::move(gear.name);
        if (!layout_.has(Role::type) && !intake_.format().columns.contains(Role::type))
            news.type = std::move(gear.vessel_type);
    }
    return news;
}

std::string RowReader::text(const Record& row, std::string_view field) {
    std::optional<std::string> result = is_utf8(field) ? std::string(field) : as_utf8(field);
    if (!result || *result != field) {
        const std::string line = intake_.tally().line_noun + (' ' + std::to_string(row.line));
        const std::string fault =
            line + " is neither UTF-8 nor Western text; name the encoding with --encoding";
        if (!result && !intake_.format().is_live)
            throw InputError(fault);
        if (!has_noted_encoding_)
            intake_.note(result ? line + " is not UTF-8, and was read as Windows-1252: " + shown(*result) +
                                      "; --encoding names another"
                                : fault);
        has_noted_encoding_ = true;
    }
    if (result && !is_sparse_ && result->find('"') != std::string::npos) {
        boost::replace_all(*result, "\\\"", "\"");
        boost::replace_all(*result, "\"\"", "\"");
    }
    return std::move(result).value_or("");
}

} // namespace phen::load

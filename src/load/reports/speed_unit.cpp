#include "load/reports/speed_unit.hpp"

#include "load/error.hpp"

#include <cmath>
#include <numbers>

namespace phen::load {
namespace {

constexpr double shortest_leg_in_miles = 0.1;
constexpr double longest_leg_in_hours = 2;
constexpr std::int64_t enough_legs = 10'000;
constexpr std::size_t most_open_legs = 200'000;

constexpr double fastest_ship = 50;
constexpr double no_speed_in_tenths = 1023;
constexpr double no_speed_rounded = 102;

// Tenths are far from every other unit, so a leg may fit them, or knots, loosely.
struct Tolerance {
    SpeedUnit unit;
    double factor;
};
constexpr auto tolerances = std::to_array<Tolerance>({{SpeedUnit::knots, 1.5},
                                                      {SpeedUnit::tenths, 1.5},
                                                      {SpeedUnit::kilometres_per_hour, 1.1},
                                                      {SpeedUnit::metres_per_second, 1.1}});

// On a plane, which serves for a leg.
double miles_between(Point a, Point b) {
    const double east =
        std::remainder(b.lon - a.lon, 360) * std::cos((a.lat + b.lat) * std::numbers::pi / 360);
    return 60 * std::hypot(east, b.lat - a.lat);
}

} // namespace

double in_knots(double speed, SpeedUnit unit) {
    constexpr double metres_per_mile = 1852;
    switch (unit) {
    case SpeedUnit::knots:
        break;
    case SpeedUnit::tenths:
        return speed / 10;
    case SpeedUnit::kilometres_per_hour:
        return speed * (1000 / metres_per_mile);
    case SpeedUnit::metres_per_second:
        return speed * (3600 / metres_per_mile);
    }
    return speed;
}

void SpeedEvidence::note(const Report& report, double speed) {
    if (speed < 0 || speed > no_speed_in_tenths)
        return;
    are_all_whole_ = are_all_whole_ && speed == std::trunc(speed);
    if (std::trunc(speed) == no_speed_rounded)
        return;
    if (speed > fastest_ship && doubt_.empty())
        doubt_ = ", such as " + std::to_string(std::lround(speed)) + " on line " +
                 std::to_string(report.line) + ",";
    if (legs_ < enough_legs && speed != no_speed_in_tenths)
        extend_leg(report, speed);
}

void SpeedEvidence::extend_leg(const Report& report, double speed) {
    if (open_legs_.size() >= most_open_legs)
        open_legs_.clear();
    const Leg fresh{report.timing->time, report.fix->position, speed, 1};
    const auto [found, is_new] = open_legs_.try_emplace(report.vessel, fresh);
    Leg& leg = found->second;
    const double hours =
        std::abs(std::chrono::duration<double, std::ratio<3600>>(fresh.start - leg.start).count());
    if (is_new || hours == 0)
        return;
    leg.speed_sum += speed;
    ++leg.reports;
    const double miles = miles_between(leg.from, fresh.from);
    if (hours <= longest_leg_in_hours && speed > 0) {
        if (miles < shortest_leg_in_miles)
            return;
        ++legs_;
        for (const auto& [unit, factor] : tolerances) {
            const double ratio = in_knots(leg.speed_sum / leg.reports, unit) / (miles / hours);
            fitting_[static_cast<std::size_t>(unit)] += ratio < factor && ratio > 1 / factor ? 1 : 0;
        }
    }
    leg = fresh;
}

SpeedUnit SpeedEvidence::conclude() const {
    constexpr std::int64_t legs_to_tell_close_units = 20;
    const auto most_fit = [&](SpeedUnit unit) { return 2 * fitting(unit) > legs_; };
    if (are_all_whole_ && most_fit(SpeedUnit::tenths))
        return SpeedUnit::tenths;
    if (legs_ >= legs_to_tell_close_units)
        for (const auto& [unit, name] : {std::pair(SpeedUnit::tenths, "tenths"),
                                         {SpeedUnit::kilometres_per_hour, "km/h"},
                                         {SpeedUnit::metres_per_second, "m/s"}})
            if (most_fit(unit))
                throw InputError(
                    std::string("by the distances covered, the speeds are not in knots; choose with "
                                "--speed-unit ") +
                    name + " or --speed-unit knots");
    const std::int64_t lead_of_knots = fitting(SpeedUnit::knots) - fitting(SpeedUnit::tenths);
    if (are_all_whole_ && (lead_of_knots < 0 || (lead_of_knots == 0 && !doubt_.empty())))
        throw InputError(
            "the speeds" + doubt_ +
            " may be in tenths of a knot, and the distances covered do not settle it; choose with "
            "--speed-unit tenths or --speed-unit knots");
    return SpeedUnit::knots;
}

} // namespace phen::load

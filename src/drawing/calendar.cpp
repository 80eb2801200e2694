#include "drawing/calendar.hpp"

#include <algorithm>
#include <array>
#include <ctime>
#include <utility>

namespace phen {
namespace {

constexpr Duration second = 1'000'000;
constexpr Duration minute = 60 * second;
constexpr Duration hour = 60 * minute;
constexpr Duration day = 24 * hour;
constexpr std::time_t unix_time_of_2000 = 946'684'800;

std::int64_t floor_divide(std::int64_t number, std::int64_t divisor) {
    return number / divisor - (number % divisor < 0 ? 1 : 0);
}

std::tm fields_of(Time local) {
    const std::time_t seconds = floor_divide(local, second) + unix_time_of_2000;
    std::tm fields{};
    gmtime_r(&seconds, &fields);
    return fields;
}

// Patterns have numbers only, so the locale plays no part.
std::string formatted(Time local, const char* pattern) {
    const std::tm fields = fields_of(local);
    std::array<char, 40> text{};
    return {text.data(), std::strftime(text.data(), text.size(), pattern, &fields)};
}

std::string fraction_of(Time time) {
    std::string digits = std::to_string(second + (time % second + second) % second).substr(1);
    digits.erase(digits.find_last_not_of('0') + 1);
    return digits.empty() ? "" : "." + digits;
}

Time to_local(Time time, const TimeZone& zone) {
    return later_by(time, zone.offset_at(time));
}

Time from_local(Time local, const TimeZone& zone) {
    return earlier_by(local, zone.offset_at(earlier_by(local, zone.offset_at(local))));
}

// The first of 1, 2, 5, 10, 20 and so on that is large enough.
std::int64_t round_number(double least) {
    for (std::int64_t power = 1;; power *= 10)
        for (const std::int64_t digit : {1, 2, 5})
            if (static_cast<double>(digit * power) >= least)
                return digit * power;
}

// Zero if only months are long enough.
Duration fixed_step(double least) {
    if (least <= 5 * second)
        return round_number(least);
    for (const Duration step : {10 * second, 15 * second, 30 * second, minute, 2 * minute, 5 * minute,
                                10 * minute, 15 * minute, 30 * minute, hour, 2 * hour, 3 * hour, 6 * hour,
                                12 * hour, day, 2 * day, 4 * day, 7 * day, 14 * day})
        if (static_cast<double>(step) >= least)
            return step;
    return 0;
}

std::vector<AxisMark> fixed_marks(Span local, Duration step) {
    std::vector<AxisMark> marks;
    for (Time time = floor_divide(local.start, step) * step; time <= local.end; time = later_by(time, step)) {
        if (step >= day)
            marks.push_back({time, formatted(time, "%Y-%m-%d"), ""});
        else
            marks.push_back({time, formatted(time, step >= minute ? "%H:%M" : "%T") + fraction_of(time),
                             formatted(time, "%Y-%m-%d")});
    }
    return marks;
}

std::vector<AxisMark> month_marks(Span local, double least) {
    const double months = least / (30.0 * day);
    const std::int64_t step = months <= 1   ? 1
                              : months <= 2 ? 2
                              : months <= 3 ? 3
                              : months <= 6 ? 6
                                            : 12 * round_number(months / 12);
    const auto month_of = [](Time time) {
        const std::tm fields = fields_of(time);
        return (std::int64_t{fields.tm_year} + 1900) * 12 + fields.tm_mon;
    };
    std::vector<AxisMark> marks;
    for (std::int64_t month = floor_divide(month_of(local.start), step) * step; month <= month_of(local.end);
         month += step) {
        std::tm first{};
        first.tm_year = -1900;
        first.tm_mon = static_cast<int>(month);
        first.tm_mday = 1;
        const Time time = (timegm(&first) - unix_time_of_2000) * second;
        marks.push_back({time, formatted(time, step < 12 ? "%Y-%m" : "%Y"), ""});
    }
    return marks;
}

} // namespace

std::string local_text(Time time, const TimeZone& zone) {
    return formatted(to_local(time, zone), "%Y-%m-%d %T") + fraction_of(time);
}

std::string duration_text(Duration duration) {
    if (duration < minute)
        return std::to_string(duration / second) + fraction_of(duration) + " s";
    static constexpr std::array<std::pair<Duration, const char*>, 4> units{
        {{day, " d"}, {hour, " h"}, {minute, " min"}, {second, " s"}}};
    const auto* large = std::ranges::find_if(units, [&](const auto& unit) { return unit.first <= duration; });
    const auto* small = large + 1;
    const Duration rest = duration % large->first / small->first;
    return std::to_string(duration / large->first) + large->second +
           (rest == 0 ? "" : " " + std::to_string(rest) + small->second);
}

std::vector<AxisMark> axis_marks(Span range, int most, const TimeZone& zone) {
    const double least = static_cast<double>(length(range)) / most;
    const Span local{to_local(range.start, zone), to_local(range.end, zone)};
    const Duration step = fixed_step(least);

    std::vector<AxisMark> marks;
    std::string context;
    for (AxisMark& mark : step != 0 ? fixed_marks(local, step) : month_marks(local, least)) {
        const Time shown = std::exchange(mark.time, from_local(mark.time, zone));
        const bool is_skipped_by_the_clock = to_local(mark.time, zone) != shown;
        if (mark.time < range.start || mark.time > range.end || is_skipped_by_the_clock)
            continue;
        if (std::exchange(context, mark.context) == mark.context)
            mark.context.clear();
        marks.push_back(std::move(mark));
    }
    return marks;
}

} // namespace phen

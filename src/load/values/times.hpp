// Dates and times as people and programs write them.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace phen::load {

using Instant = std::chrono::sys_time<std::chrono::microseconds>;

enum class DateOrder { unknown, day_first, month_first, year_first };

struct TimeFormat {
    DateOrder order = DateOrder::unknown;
    std::string pattern; // empty, "epoch", "epoch-ms", "excel" or a pattern for strptime
};

// What a field can mean. The two readings are the same unless day and month are both figures before the
// year; they may then differ, or one may be impossible. Both are empty for a field that is no time.
struct Readings {
    std::optional<Instant> day_first;
    std::optional<Instant> month_first;
    bool has_time_of_day = true;

    explicit operator bool() const { return day_first || month_first; }
};

Readings parse_time(std::string_view field, const TimeFormat& format);

// False for text that starts with a word which no spelling of a time has. Far cheaper than parsing.
bool may_be_in_time(std::string_view text);

// Whether the field is a time of day and nothing more.
bool is_time_of_day(std::string_view field);

} // namespace phen::load

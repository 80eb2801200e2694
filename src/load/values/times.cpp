#include "load/values/times.hpp"

#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>

namespace phen::load {
namespace {

using namespace std::chrono;

// Anything outside these years is a placeholder or a slip, such as 0001-01-01.
constexpr int first_year = 1970;
constexpr int last_year = 2199;

std::optional<Instant> instant(int y, int m, int d, microseconds since_midnight) {
    if (y < first_year || y > last_year || m > 12 || d > 31)
        return std::nullopt;
    const year_month_day date{year(y), month(static_cast<unsigned>(m)), day(static_cast<unsigned>(d))};
    return date.ok() ? std::optional(sys_days(date) + since_midnight) : std::nullopt;
}

Readings only(std::optional<Instant> time) {
    return {time, time};
}

int month_number(std::string_view word) {
    static constexpr std::array names{
        "jan january", "feb february", "mar march",          "apr april",   "may",          "jun june",
        "jul july",    "aug august",   "sep sept september", "oct october", "nov november", "dec december"};
    for (std::size_t i = 0; i < names.size(); ++i)
        if (is_among(word, names[i]))
            return static_cast<int>(i) + 1;
    return 0;
}

// Only abbreviations that mean one thing the world over.
std::optional<hours> zone_offset(std::string_view word) {
    static constexpr std::array<std::pair<const char*, int>, 10> zones{{{"z utc gmt ut wet", 0},
                                                                        {"cet west", 1},
                                                                        {"cest eet", 2},
                                                                        {"eest", 3},
                                                                        {"jst kst", 9},
                                                                        {"aest", 10},
                                                                        {"aedt", 11},
                                                                        {"edt", -4},
                                                                        {"pdt", -7},
                                                                        {"akst", -9}}};
    for (const auto& [names, offset] : zones)
        if (is_among(word, names))
            return hours(offset);
    return std::nullopt;
}

bool is_filler(std::string_view word) {
    return is_among(word, "st nd rd th at of mon tue wed thu fri sat sun monday tuesday wednesday thursday "
                          "friday saturday sunday");
}

// Reads figures and words in any order, and puts them together at the end.
class TimeParser {
public:
    explicit TimeParser(std::string_view text) : rest_(text) {
        while (is_valid_ && !rest_.empty())
            is_valid_ = take_next();
    }

    bool is_time_of_day() const { return is_valid_ && clock_ && part_count_ == 0 && month_ == 0; }

    Readings readings(DateOrder order) const {
        if (!is_valid_ || part_count_ != (month_ == 0 ? 3 : 2))
            return {};
        Readings result = with_date(order, clock_.value_or(microseconds(0)) - offset_);
        result.has_time_of_day = clock_.has_value();
        return result;
    }

private:
    struct Figures {
        int value = 0;
        std::size_t length = 0;
    };

    static int full_year(Figures year) {
        return year.length != 2 ? year.value : year.value + (year.value < 70 ? 2000 : 1900);
    }

    Readings with_date(DateOrder order, microseconds clock) const {
        const auto [a, b, c] = parts_;
        const bool year_leads =
            a.length == 4 || (order == DateOrder::year_first && (month_ == 0 ? c : b).length != 4);
        if (month_ != 0)
            return only(year_leads ? instant(full_year(a), month_, b.value, clock)
                                   : instant(full_year(b), month_, a.value, clock));
        if (year_leads)
            return only(instant(full_year(a), b.value, c.value, clock));
        if (c.length == 2 && has_dash_ && order == DateOrder::unknown)
            return {}; // 24-03-15 is as likely to start with the year as to end with it
        const std::optional<Instant> day_first = instant(full_year(c), b.value, a.value, clock);
        const std::optional<Instant> month_first = instant(full_year(c), a.value, b.value, clock);
        if (order == DateOrder::unknown)
            return {day_first, month_first};
        return only(order == DateOrder::day_first     ? day_first
                    : order == DateOrder::month_first ? month_first
                                                      : std::nullopt);
    }

    bool take(char c) {
        const bool found = rest_.starts_with(c);
        rest_.remove_prefix(found ? 1 : 0);
        return found;
    }

    std::size_t digits_ahead() const {
        std::size_t count = 0;
        while (count < rest_.size() && is_digit(rest_[count]))
            ++count;
        return count;
    }

    Figures take_figures(std::size_t most) {
        Figures figures;
        for (; figures.length < most && !rest_.empty() && is_digit(rest_.front()); rest_.remove_prefix(1))
            figures = {figures.value * 10 + (rest_.front() - '0'), figures.length + 1};
        return figures;
    }

    bool take_next() {
        const char c = rest_.front();
        if (is_digit(c))
            return take_number();
        if (is_letter(c))
            return take_word();
        if (clock_ && (c == '+' || (c == '-' && !is_within_date())))
            return take_offset();
        has_dash_ = has_dash_ || (c == '-' && is_within_date());
        for (const std::string_view gap : {" ", "-", "/", ".", ",", "_", ":", "\u00A0", "\u202F"})
            if (rest_.starts_with(gap)) {
                rest_.remove_prefix(gap.size());
                return true;
            }
        return false;
    }

    bool has_date() const { return part_count_ + (month_ != 0 ? 1 : 0) == 3; }

    // The clock may come before the year, as in "Tue Mar 5 10:00:00 -0500 2024".
    bool is_within_date() const { return !has_date() && part_count_ > 0 && !(clock_ && month_ != 0); }

    bool take_number() {
        const std::size_t length = digits_ahead();
        const bool precedes_colon = rest_.substr(length).starts_with(':');
        if (has_date() || (precedes_colon && length <= 2 && !is_within_date()) ||
            (precedes_colon && length <= 2 && month_ != 0))
            return !clock_ && take_clock(length);
        if (part_count_ == 0 && month_ == 0 && (length == 8 || length == 12 || length == 14)) {
            parts_ = {take_figures(4), take_figures(2), take_figures(2)};
            part_count_ = 3;
            return true;
        }
        if (length > 4 || part_count_ == 3)
            return false;
        parts_[part_count_++] = take_figures(4);
        return true;
    }

    // 10:20, 10:20:30.5, 10.20.30, 10-20-30 or 102030.
    bool take_clock(std::size_t length) {
        const bool is_compact = length == 4 || length == 6;
        const int hour = take_figures(2).value;
        const char mark = rest_.empty() ? ' ' : rest_.front();
        if (!is_compact && !take(':') && !take('.') && !take('-'))
            return false;
        const Figures minute = take_figures(2);
        const Figures second = (is_compact ? length == 6 : take(mark)) ? take_figures(2) : Figures{};
        if (minute.length == 0 || digits_ahead() > 0 || minute.value > 59 || second.value > 60)
            return false;
        clock_ = hours(hour) + minutes(minute.value) + seconds(second.value);
        if (second.length > 0 && (take('.') || take(','))) {
            Figures fraction = take_figures(6);
            for (; fraction.length < 6; ++fraction.length)
                fraction.value *= 10;
            *clock_ += microseconds(fraction.value);
            rest_.remove_prefix(digits_ahead());
        }
        return *clock_ <= hours(24);
    }

    bool take_offset() {
        const int sign = rest_.front() == '-' ? -1 : 1;
        rest_.remove_prefix(1);
        const Figures hour = take_figures(digits_ahead() == 3 ? 1 : 2);
        take(':');
        const int minute = take_figures(2).value;
        offset_ = sign * (hours(hour.value) + minutes(minute));
        return hour.length > 0 && hour.value <= 14 && minute <= 59;
    }

    bool take_word() {
        std::string word;
        for (; !rest_.empty() && is_letter(rest_.front()); rest_.remove_prefix(1))
            word += to_lower(rest_.front());
        if (word == "t")
            return true;
        if ((word == "a" || word == "p") && take('.') && (take('m') || take('M')))
            word += 'm';
        if (word == "am" || word == "pm")
            return set_half_of_day(word == "pm");
        if (const std::optional<hours> offset = zone_offset(word)) {
            offset_ = *offset;
            return true;
        }
        if (const int number = month_number(word); number != 0 && month_ == 0) {
            month_ = number;
            return true;
        }
        return is_filler(word);
    }

    bool set_half_of_day(bool is_afternoon) {
        if (!clock_ || *clock_ >= hours(13))
            return clock_ && is_afternoon;
        clock_ = *clock_ % hours(12) + hours(is_afternoon ? 12 : 0);
        return true;
    }

    std::string_view rest_;
    std::array<Figures, 3> parts_{}; // of the date, as written
    int part_count_ = 0;
    int month_ = 0; // if given by name
    std::optional<microseconds> clock_;
    minutes offset_{0};
    bool has_dash_ = false;
    bool is_valid_ = true;
};

std::optional<Instant> from_seconds(double count) {
    constexpr double limit = sys_seconds(sys_days(year(last_year + 1) / 1 / 1)).time_since_epoch().count();
    if (count < 0 || count >= limit)
        return std::nullopt;
    return Instant(microseconds(std::llround(count * 1e6)));
}

// The size of the number tells its unit, from seconds to nanoseconds. Small numbers are something else.
std::optional<Instant> parse_epoch(std::string_view field) {
    constexpr std::int64_t least = 100'000'000;
    constexpr std::int64_t most_seconds = 100 * least;
    const std::optional<std::int64_t> whole = parse_integer(field);
    const double number = whole ? static_cast<double>(*whole) : parse_number(field).value_or(0);
    double per_second = 1;
    while (number / per_second >= most_seconds && per_second < 1e9)
        per_second *= 1000;
    if (number / per_second < least)
        return std::nullopt;
    const std::optional<Instant> time = from_seconds(number / per_second);
    // A double is too short for nanoseconds.
    return time && whole && per_second == 1e9 ? Instant(microseconds(*whole / 1000)) : time;
}

std::optional<Instant> parse_by_pattern(std::string_view field, const std::string& pattern) {
    if (pattern.find('%') == std::string::npos) {
        constexpr double excel_day_of_1970 = 25569;
        const std::optional<double> number = parse_number(field);
        if (!number)
            return std::nullopt;
        if (pattern == "excel")
            return from_seconds(std::round((*number - excel_day_of_1970) * 86400));
        return from_seconds(pattern == "epoch" ? *number : *number / 1000);
    }
    std::tm parts{};
    const std::string text(field);
    const char* const end = strptime(text.c_str(), pattern.c_str(), &parts);
    if (end == nullptr || *end != '\0')
        return std::nullopt;
    return instant(parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday,
                   hours(parts.tm_hour) + minutes(parts.tm_min) + seconds(parts.tm_sec - parts.tm_gmtoff));
}

} // namespace

Readings parse_time(std::string_view field, const TimeFormat& format) {
    if (!format.pattern.empty())
        return only(parse_by_pattern(field, format.pattern));
    const Readings written = TimeParser(field).readings(format.order);
    return written ? written : only(parse_epoch(field));
}

bool may_be_in_time(std::string_view text) {
    const std::string word = lower_case({text.begin(), std::ranges::find_if_not(text, is_letter)});
    if (word.size() < 2)
        return word.empty() || is_among(word, "a p t z");
    return is_among(word, "am pm") || zone_offset(word) || month_number(word) != 0 || is_filler(word);
}

bool is_time_of_day(std::string_view field) {
    return TimeParser(field).is_time_of_day() ||
           (field.size() == 8 && field[2] == '.' && field[5] == '.' && is_digit(field.front()));
}

} // namespace phen::load

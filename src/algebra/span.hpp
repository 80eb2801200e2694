// Instants and intervals: the values that every operator takes and gives.
#pragma once

#include <compare>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace phen {

// Microseconds. Both extremes coincide with PostgreSQL's infinite timestamps.
using Time = std::int64_t;
using Duration = std::int64_t;

inline constexpr Time distant_past = std::numeric_limits<Time>::min();
inline constexpr Time open_end = std::numeric_limits<Time>::max();

// An interval, or an instant when start == end.
struct Span {
    Time start;
    Time end;

    bool is_open() const { return end == open_end; }
    bool is_instant() const { return start == end; }
    friend auto operator<=>(const Span&, const Span&) = default;
};

// Sorted and without repeats, unless a function says otherwise. A state's spans are also disjoint and do
// not touch.
using Spans = std::vector<Span>;
using SpanView = std::span<const Span>;

// Saturates, and leaves both infinities where they are.
inline Time later_by(Time time, Duration duration) {
    Time sum = 0;
    if (time == distant_past || time == open_end)
        return time;
    if (__builtin_add_overflow(time, duration, &sum))
        return duration > 0 ? open_end : distant_past;
    return sum;
}

inline Time earlier_by(Time time, Duration duration) {
    return later_by(time, -duration);
}

// Saturates, so a span with an infinite end is longer than any duration.
inline Duration length(Span span) {
    Duration difference = 0;
    if (span.is_open() || span.start == distant_past ||
        __builtin_sub_overflow(span.end, span.start, &difference))
        return std::numeric_limits<Duration>::max();
    return difference;
}

enum class Relation : std::uint8_t { before, meets, overlaps, starts, finishes, equals, contains };
enum class GapTest : std::uint8_t { less, equal, at_least };
enum class LengthTest : std::uint8_t { less, equal, greater };

} // namespace phen

// How many rows behind the window an input has, and has had, for each day of UTC. A row belongs to the day of
// its end. The rules that move a horizon need nothing else of the past.
#pragma once

#include "algebra/days.hpp"

#include "postgres/catalogue/input_view.hpp"

namespace phen {

struct DayCount {
    std::int64_t rows = 0; // negative if more went than came
    Span ends{open_end, distant_past};

    void add(const DayCount& more) {
        rows += more.rows;
        ends = {std::min(ends.start, more.ends.start), std::max(ends.end, more.ends.end)};
    }
};

// By the start of the day.
using DayCounts = std::map<Time, DayCount>;

// Counts rows that mostly come in order of time.
class DayCounter {
public:
    void add(Time end, std::int64_t rows = 1) {
        if (end < day.start || end >= day.end)
            turn_to(end);
        current.add({rows, {end, end}});
    }

    void add(const DayCounts& more);
    const DayCounts& counts();

private:
    void turn_to(Time end);

    DayCounts finished;
    Span day{open_end, distant_past};
    DayCount current;
};

// Reads the source.
DayCounts count_days(const InputView& view, Time from, Time before);
// The intervals that start before the time, and have not ended by then.
std::int64_t count_across(const InputView& view, Time time);

struct TalliedDay {
    DayCount present; // after the horizon. Only rows that a run has read give it its first end
    std::int64_t once_read = 0;
    // So many intervals reached across this time, when some of them were lost.
    Time crossed_at = distant_past;
    std::int64_t rows_across = 0;

    std::int64_t missing() const { return once_read - present.rows; }
};

class Tally {
public:
    explicit Tally(const StoredPhenomenon& input) : id(input.id) {}

    // The days from that of `from` on.
    std::map<Time, TalliedDay> days(Time from = distant_past) const;
    std::optional<Time> first_end() const;

    // Rows that the window has left behind.
    void add_read(const DayCounts& counts) const;
    // Rows that came or went behind the window. One that replaces another is not read once more.
    void add_changes(const DayCounts& counts) const;
    // At least so many of the day's rows are gone.
    void note_missing(Time day, std::int64_t rows) const;
    void note_crossing(Time time, std::int64_t rows) const;
    // The days in [from, before) now hold just these rows.
    void replace(Time from, Time before, const DayCounts& counts) const;
    // Forgets the days that start in [from, before).
    void forget(Time from, Time before) const;

    // For each day, the deletions whose last row is in it. `ends.end` is the last of those rows.
    DayCounts deletions() const;
    void add_deletion(std::int64_t rows, Time last_end) const;
    void forget_deletions_before(Time time) const;

private:
    std::int64_t id;
};

} // namespace phen

#include <utility>

#include "postgres/run/remaining_rows.hpp"

namespace phen {
namespace {

constexpr Duration shortest_hole = USECS_PER_HOUR;
constexpr std::int64_t all_rows = std::numeric_limits<std::int64_t>::max() / 2;
constexpr std::int64_t fewest_reloaded = 16;

// The gaps in a rising series of times.
struct Gaps {
    explicit Gaps(Time start) : first(start), last(start) {}

    void add(Time time) {
        const Duration gap = length({std::exchange(last, time), time});
        if (gap > widest)
            after_widest = time;
        second_widest = std::max(second_widest, std::min(gap, widest));
        widest = std::max(widest, gap);
        ++count;
    }

    bool has_unusual() const { return widest / 2 > second_widest; }

    Time first;
    Time last;
    Time after_widest = distant_past;
    Duration widest = 0;
    Duration second_widest = 0;
    std::int64_t count = 0;
};

} // namespace

Time RemainingRows::oldest(Time from) const {
    const std::vector<Time> ends = view.first_ends(from, window_start, 1);
    return ends.empty() ? window_start : ends.front();
}

Time RemainingRows::oldest_settled(Time from, const Notes& notes) const {
    std::vector<Time> settled;
    std::ranges::set_difference(view.first_ends(from, window_start, std::ssize(notes.late_times) + 1),
                                notes.late_times, std::back_inserter(settled));
    if (settled.empty())
        return window_start;
    const Time first = settled.front();
    const bool may_be_late = notes.late_times.size() == max_late_times && first >= notes.late_times.back();
    if (!may_be_late || !notes.may_have_lost_rows())
        return first;

    // Too many came late to know them all. If they fell into a purged stretch, a hole shows where it ends.
    Gaps gaps(first);
    view.visit_ends(from, window_start, notes.late_rows + 1,
                    [&](Time end) { gaps.add(std::max(end, first)); });
    const std::int64_t earlier = std::ranges::lower_bound(notes.late_times, from) - notes.late_times.begin();
    const bool are_all_late = earlier + gaps.count <= notes.late_rows;
    return !are_all_late && gaps.has_unusual() && gaps.widest > shortest_hole ? gaps.after_widest : first;
}

bool RemainingRows::is_restored(Time oldest_seen, Time edge) const {
    if (oldest(oldest_seen) != oldest_seen)
        return false;
    Gaps gaps(oldest_seen);
    view.visit_ends(oldest_seen, edge, all_rows, [&](Time end) { gaps.add(end); });
    std::vector<Time> later = view.first_ends(edge, window_start, max_late_times);
    if (later.size() < max_late_times)
        later.push_back(window_start);
    for (const Time end : later)
        gaps.add(end);
    return !gaps.has_unusual() || gaps.after_widest != later.front();
}

std::int64_t RemainingRows::count(Time from, Time before, std::int64_t most) const {
    std::int64_t rows = 0;
    view.visit_ends(from, before, most, [&](Time) { ++rows; });
    return rows;
}

Time RemainingRows::reloaded_from(Time edge, bool is_refresh) const {
    const Time present = later_by(query_time, 1);
    const Duration hole = is_refresh && count(edge, present, 1) == 0 ? gap_after_strays : missing_day;
    Gaps stretch(distant_past);
    const auto add = [&](Time end) {
        if (stretch.count == 0 || length({stretch.last, end}) >= hole)
            stretch = Gaps(end);
        stretch.add(end);
    };
    view.visit_ends(since, edge, all_rows, add);
    const std::int64_t rows = stretch.count;
    add(edge);
    const Duration extent = length({stretch.first, edge});
    if (extent == 0 || (!is_refresh && (rows < fewest_reloaded || stretch.widest > extent / 3)))
        return edge;

    // The feed is measured over as long a time after the edge, if the clock has got that far.
    const Time sample_end = std::min(later_by(edge, extent), present);
    const double share = static_cast<double>(length({edge, sample_end})) / static_cast<double>(extent);
    const auto most = static_cast<std::int64_t>(2 * share * static_cast<double>(rows));
    return count(edge, sample_end, most + 1) <= most ? stretch.first : edge;
}

} // namespace phen

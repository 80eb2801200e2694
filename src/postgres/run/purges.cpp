#include <utility>

#include "postgres/catalogue/source_layout.hpp"
#include "postgres/run/purges.hpp"

namespace phen {
namespace {

// A few rows that lie this far before the rest, such as one dated 1970, may well outlive a purge.
constexpr Duration gap_after_strays = 365 * USECS_PER_DAY;
constexpr Duration shortest_hole = USECS_PER_HOUR;
constexpr std::int64_t all_rows = std::numeric_limits<std::int64_t>::max() / 2;

// The gaps in a rising series of times.
struct Gaps {
    explicit Gaps(Time first) : last(first) {}

    void add(Time time) {
        const Duration gap = length({std::exchange(last, time), time});
        if (gap > widest)
            after_widest = time;
        second_widest = std::max(second_widest, std::min(gap, widest));
        widest = std::max(widest, gap);
    }

    bool has_unusual() const { return widest / 2 > second_widest; }

    Time last;
    Time after_widest = distant_past;
    Duration widest = 0;
    Duration second_widest = 0;
};

// Leaves it unknown while no other row is behind the window.
void find_oldest_after_strays(Program& program, std::size_t input, StoredPhenomenon& stored) {
    const InputView& view = program.view(input);
    const Time window_start = program.stream.window_start;
    // Rows before the first range partition are in the default one, which is not dropped with the rest.
    const Time from =
        std::max(stored.oldest_seen, start_of_time_partitions(stored.relation, view.types.size()));
    Time found = stored.oldest_seen;
    if (from > found || length({found, window_start}) > gap_after_strays) {
        const std::vector<Time> ends = view.first_ends(from, window_start, max_late_times);
        if (ends.empty() ||
            (ends.size() < max_late_times && length({ends.back(), window_start}) > gap_after_strays))
            return;
        found = ends.front();
        for (std::size_t i = 1; i < ends.size(); ++i)
            if (length({ends[i - 1], ends[i]}) > gap_after_strays)
                found = ends[i];
    }
    stored.oldest_after_strays = found;
    store_state(stored);
}

// The first row from that time on that did not come late, or the window's start if there is none.
Time oldest_settled_row(const InputView& view, const Notes& notes, Time from, Time window_start) {
    std::vector<Time> settled;
    std::ranges::set_difference(view.first_ends(from, window_start, std::ssize(notes.late_times) + 1),
                                notes.late_times, std::back_inserter(settled));
    if (settled.empty())
        return window_start;
    const Time oldest = settled.front();
    const bool may_be_late = notes.late_times.size() == max_late_times && oldest >= notes.late_times.back();
    if (!may_be_late || !notes.may_have_lost_rows())
        return oldest;

    // Too many came late to know them all. If they fell into a purged stretch, a hole shows where it ends.
    Gaps gaps(oldest);
    std::int64_t rows = std::ranges::lower_bound(notes.late_times, from) - notes.late_times.begin();
    view.visit_ends(from, window_start, notes.late_rows + 1, [&](Time end) {
        ++rows;
        gaps.add(std::max(end, oldest));
    });
    const bool are_all_late = rows <= notes.late_rows;
    return !are_all_late && gaps.has_unusual() && gaps.widest > shortest_hole ? gaps.after_widest : oldest;
}

// Whether the rows before `edge` are back, as when a table is reloaded or a partition attached again: the
// oldest is there, and no unusual gap lies before the edge.
bool is_restored(const InputView& view, Time oldest_seen, Time edge, Time window_start) {
    if (view.first_ends(oldest_seen, window_start, 1) != std::vector{oldest_seen})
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

// `left` is the oldest row after the known purge, or the window's start if there is none.
Purge follow_purge(StoredPhenomenon& stored, Time left, Time window_start, const Notes& notes) {
    const Time watched = stored.purged_before != distant_past ? stored.oldest_left : stored.oldest_seen;
    // A row that an update has just moved was there too, unless a purge may have come after the update.
    const Time edge = notes.has_lost_files ? left : std::min(left, notes.earliest_moved);
    const bool went_unseen = watched < edge && (notes.has_lost_files || notes.latest_deleted < watched);
    const Time gone_before = std::max(stored.purged_before,
                                      went_unseen ? edge : std::min(later_by(notes.latest_deleted, 1), left));
    const Time oldest_left = left < window_start ? left : open_end;
    if (gone_before != stored.purged_before || oldest_left != stored.oldest_left) {
        stored.purged_before = gone_before;
        stored.oldest_left = oldest_left;
        store_state(stored);
    }
    return {gone_before, std::max(gone_before, edge)};
}

} // namespace

void note_oldest_rows(Program& program, const std::map<std::size_t, Time>& oldest) {
    for (const auto& [input, time] : oldest) {
        StoredPhenomenon& stored = program.stream.stored(program.plan.phenomena[input]);
        if (stored.purged_before != distant_past) {
            if (stored.purged_before <= time &&
                time < std::min(stored.oldest_left, program.stream.window_start)) {
                stored.oldest_left = time;
                store_state(stored);
            }
            continue;
        }
        // A row inside the window may still be withdrawn.
        if (time < stored.oldest_seen && time < program.stream.window_start) {
            stored.oldest_seen = time;
            stored.oldest_after_strays = open_end;
            store_state(stored);
        }
        if (stored.oldest_seen != open_end && stored.oldest_after_strays == open_end)
            find_oldest_after_strays(program, input, stored);
    }
}

Purge find_purge(Program& program, std::size_t input, const Notes& notes) {
    StoredPhenomenon& stored = program.stream.stored(program.plan.phenomena[input]);
    const InputView& view = program.view(input);
    const Time window_start = program.stream.window_start;
    if (stored.oldest_seen == open_end)
        return {};

    const auto settled_from = [&](Time from) { return oldest_settled_row(view, notes, from, window_start); };
    const auto may_have_moved = [&](Time end) {
        return notes.earliest_moved <= end && !notes.has_lost_files;
    };
    if (const Time first = stored.oldest_after_strays; stored.oldest_seen < first && first != open_end) {
        if (!may_have_moved(first) && settled_from(first) != first)
            stored.oldest_seen = first;
        else if (notes.earliest <= first)
            stored.oldest_after_strays = open_end;
        store_state(stored);
    }
    const Time oldest = settled_from(stored.oldest_seen);
    const Time known_edge = stored.purged_before;
    const Time suspected = std::max(oldest, known_edge);
    // Ordinary late rows bring nothing back, and must not pay for that search.
    const bool may_be_back = notes.earliest < suspected || notes.earliest == open_end;
    if (suspected == stored.oldest_seen ||
        (may_be_back && is_restored(view, stored.oldest_seen, suspected, window_start))) {
        stored.purged_before = distant_past;
        if (known_edge != distant_past)
            store_state(stored);
        return {};
    }
    if (known_edge == distant_past && may_have_moved(stored.oldest_seen) &&
        notes.latest_deleted < stored.oldest_seen) {
        const std::vector<Time> first = view.first_ends(program.stream.since, window_start, 1);
        stored.oldest_seen = first.empty() ? open_end : first.front();
        stored.oldest_after_strays = open_end;
        store_state(stored);
        return {};
    }
    return follow_purge(stored, oldest >= known_edge ? oldest : settled_from(known_edge), window_start,
                        notes);
}

} // namespace phen

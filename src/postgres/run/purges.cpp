#include "postgres/run/purges.hpp"

namespace phen {
namespace {

// A few rows that lie this far before the rest, such as one dated 1970, may well outlive a purge.
constexpr Duration gap_after_strays = 365 * USECS_PER_DAY;

// Leaves it unknown while no other row is behind the window.
void find_oldest_after_strays(Program& program, std::size_t input, StoredPhenomenon& stored) {
    const Time window_start = program.stream.window_start;
    Time found = stored.oldest_seen;
    if (length({found, window_start}) > gap_after_strays) {
        const std::vector<Time> ends = program.view(input).first_ends(found, window_start, max_late_times);
        if (ends.empty() ||
            (ends.size() < max_late_times && length({ends.back(), window_start}) > gap_after_strays))
            return;
        for (std::size_t i = 1; i < ends.size(); ++i)
            if (length({ends[i - 1], ends[i]}) > gap_after_strays)
                found = ends[i];
    }
    stored.oldest_after_strays = found;
    store_state(stored);
}

// Whether the rows before `edge` are back, as when a table is reloaded or a partition attached again: the
// oldest is there, and no unusual gap lies before the edge.
bool is_restored(const InputView& view, Time oldest_seen, Time edge, Time window_start) {
    if (view.first_ends(oldest_seen, window_start, 1) != std::vector{oldest_seen})
        return false;
    std::vector<Time> ends = view.first_ends(oldest_seen, window_start, max_late_times);
    if (ends.size() < max_late_times)
        ends.push_back(window_start);
    Duration gap_at_edge = 0;
    Duration widest_other = 0;
    for (std::size_t i = 1; i < ends.size(); ++i) {
        Duration& widest = ends[i - 1] < edge && edge <= ends[i] ? gap_at_edge : widest_other;
        widest = std::max(widest, length({ends[i - 1], ends[i]}));
    }
    return gap_at_edge / 2 <= widest_other;
}

// `left` is the oldest row after the known purge, or the window's start if there is none.
Purge follow_purge(StoredPhenomenon& stored, Time left, Time window_start, const Notes& notes) {
    const Time watched = stored.purged_before != distant_past ? stored.oldest_left : stored.oldest_seen;
    // A row that an update has just moved was there too.
    const Time edge = std::min(left, notes.earliest_moved);
    const bool went_unseen = watched < edge && notes.latest_deleted < watched;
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

    const auto oldest_settled_row = [&](Time from) {
        std::vector<Time> settled;
        std::ranges::set_difference(view.first_ends(from, window_start, std::ssize(notes.late_times) + 1),
                                    notes.late_times, std::back_inserter(settled));
        return settled.empty() ? window_start : settled.front();
    };
    if (const Time first = stored.oldest_after_strays; stored.oldest_seen < first && first != open_end) {
        if (notes.earliest_moved > first && oldest_settled_row(first) != first)
            stored.oldest_seen = first;
        else if (notes.earliest <= first)
            stored.oldest_after_strays = open_end;
        store_state(stored);
    }
    const Time oldest = oldest_settled_row(stored.oldest_seen);
    const Time known_edge = stored.purged_before;
    const Time suspected = std::max(oldest, known_edge);
    if (suspected == stored.oldest_seen || is_restored(view, stored.oldest_seen, suspected, window_start)) {
        stored.purged_before = distant_past;
        if (known_edge != distant_past)
            store_state(stored);
        return {};
    }
    if (known_edge == distant_past && notes.earliest_moved <= stored.oldest_seen &&
        notes.latest_deleted < stored.oldest_seen) {
        const std::vector<Time> first = view.first_ends(program.stream.since, window_start, 1);
        stored.oldest_seen = first.empty() ? open_end : first.front();
        stored.oldest_after_strays = open_end;
        store_state(stored);
        return {};
    }
    return follow_purge(stored, oldest >= known_edge ? oldest : oldest_settled_row(known_edge), window_start,
                        notes);
}

} // namespace phen

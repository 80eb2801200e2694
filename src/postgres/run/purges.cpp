#include "postgres/run/purges.hpp"
#include "postgres/catalogue/source_layout.hpp"
#include "postgres/run/remaining_rows.hpp"

namespace phen {
namespace {

// Leaves it unknown while no other row is behind the window.
void find_oldest_after_strays(const Stream& stream, const CompiledStream& compiled, std::size_t input,
                              StoredPhenomenon& stored) {
    const InputView& view = compiled.view(input);
    const Time window_start = stream.window_start;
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

// `left` is the oldest row after the known purge, or the window's start if there is none.
Purge follow_purge(StoredPhenomenon& stored, Time left, Time window_start, const Notes& notes) {
    const Time watched = stored.purged_before != distant_past ? stored.oldest_left : stored.oldest_seen;
    // A row that an update has just moved was there too, unless a purge may have come after the update.
    const Time edge = notes.has_lost_files ? left : std::min(left, notes.earliest_moved);
    const bool went_unseen = watched < edge && (notes.has_lost_files || !notes.may_have_deleted(watched));
    const Time gone_before =
        std::max(stored.purged_before, went_unseen ? edge : std::min(later_by(notes.deleted.end, 1), left));
    const Time oldest_left = left < window_start ? left : open_end;
    if (gone_before != stored.purged_before || oldest_left != stored.oldest_left) {
        stored.purged_before = gone_before;
        stored.oldest_left = oldest_left;
        store_state(stored);
    }
    return {gone_before, std::max(gone_before, edge)};
}

// Once the first row after the strays is gone, it is they that outlived a purge.
void pass_over_strays(StoredPhenomenon& stored, const RemainingRows& rows, const Notes& notes) {
    const Time first = stored.oldest_after_strays;
    if (first <= stored.oldest_seen || first == open_end)
        return;
    if ((notes.earliest_moved > first || notes.has_lost_files) && rows.oldest_settled(first, notes) != first)
        stored.oldest_seen = first;
    else if (notes.earliest <= first)
        stored.oldest_after_strays = open_end;
    store_state(stored);
}

// Whether an update, and no purge, took the oldest row from its place.
bool has_only_moved(Time oldest_seen, const RemainingRows& rows, const Notes& notes) {
    if (notes.earliest_moved > oldest_seen || notes.may_have_deleted(oldest_seen))
        return false;
    if (!notes.has_lost_files)
        return true;
    // Unlike a purge, a rewrite of the table has kept the row at its new time, and those around it.
    return notes.earliest_moved == oldest_seen && !notes.late_times.empty() &&
           rows.oldest(notes.late_times.front()) == notes.late_times.front() &&
           length({oldest_seen, rows.oldest(oldest_seen)}) < missing_day;
}

// Takes the input as whole from that row on.
Purge undo_purge(StoredPhenomenon& stored, Time from) {
    const bool was_known = stored.purged_before != distant_past;
    if (from < stored.oldest_seen) {
        stored.oldest_seen = from;
        stored.oldest_after_strays = open_end;
    }
    stored.purged_before = from == stored.oldest_seen ? distant_past : from;
    stored.oldest_left = from;
    store_state(stored);
    return {stored.purged_before, stored.purged_before, was_known ? from : open_end};
}

} // namespace

void note_oldest_rows(Stream& stream, const CompiledStream& compiled,
                      const std::map<std::size_t, Time>& oldest) {
    for (const auto& [input, time] : oldest) {
        StoredPhenomenon& stored = stream.stored(compiled.plan.phenomena[input]);
        if (stored.purged_before != distant_past) {
            if (stored.purged_before <= time && time < std::min(stored.oldest_left, stream.window_start)) {
                stored.oldest_left = time;
                store_state(stored);
            }
            continue;
        }
        // A row inside the window may still be withdrawn.
        if (time < stored.oldest_seen && time < stream.window_start) {
            stored.oldest_seen = time;
            stored.oldest_after_strays = open_end;
            store_state(stored);
        }
        if (stored.oldest_seen != open_end && stored.oldest_after_strays == open_end)
            find_oldest_after_strays(stream, compiled, input, stored);
    }
}

Purge find_purge(Stream& stream, const CompiledStream& compiled, std::size_t input, const Notes& notes,
                 std::optional<Time> refresh_from) {
    StoredPhenomenon& stored = stream.stored(compiled.plan.phenomena[input]);
    const RemainingRows rows(compiled.view(input), stream);
    const Time window_start = stream.window_start;
    if (stored.oldest_seen == open_end)
        return {};

    pass_over_strays(stored, rows, notes);
    const Time known_edge = stored.purged_before;
    const Time left = rows.oldest_settled(std::max(stored.oldest_seen, known_edge), notes);
    if (left == stored.oldest_seen)
        return {};
    if (known_edge == distant_past && has_only_moved(stored.oldest_seen, rows, notes)) {
        const Time first = rows.oldest(stream.since);
        stored.oldest_seen = first < window_start ? first : open_end;
        stored.oldest_after_strays = open_end;
        store_state(stored);
        return {};
    }

    // Ordinary late rows bring nothing back, and must not pay for this search.
    if (notes.earliest < left || notes.earliest == open_end || notes.may_have_lost_rows() || refresh_from) {
        Time from = rows.reloaded_from(left, false);
        if (from > stored.oldest_seen && rows.is_restored(stored.oldest_seen, left) &&
            (known_edge == distant_past || rows.is_restored(stored.oldest_seen, known_edge)))
            from = stored.oldest_seen;
        if (refresh_from)
            from = std::min(from, rows.oldest(std::max(*refresh_from, rows.reloaded_from(left, true))));
        if (from < (known_edge != distant_past ? std::min(known_edge, left) : left))
            return undo_purge(stored, from);
    }
    return follow_purge(stored, left, window_start, notes);
}

} // namespace phen

#include "postgres/tracking/note_taker.hpp"

namespace phen {

void NoteTaker::note_late_time(Time time) {
    changes.late_times.push_back(time);
    if (changes.late_times.size() == 2 * max_late_times) {
        keep_earliest(changes.late_times);
        late_time_limit = changes.late_times.back();
    }
}

void NoteTaker::note_uncounted_row(NullableDatum entity, std::optional<Span> times) {
    if (times && times->end != distant_past)
        note(entity, times->start);
}

void NoteTaker::note_removed_row(NullableDatum entity, std::optional<Span> times) {
    if (!times || times->end == distant_past)
        return;
    note(entity, times->start);
    changes.earliest_withdrawn = std::min(changes.earliest_withdrawn, times->start);
    changes.earliest_moved = std::min(changes.earliest_moved, times->end);
}

void NoteTaker::note_deleted_row(std::optional<Span> times) {
    if (times && times->end < window_start)
        changes.deleted = {std::min(changes.deleted.start, times->end),
                           std::max(changes.deleted.end, times->end)};
}

void NoteTaker::note_new_end(NullableDatum entity, Time old_end, Time new_end) {
    const Time change = std::min(old_end, new_end);
    note(entity, change);
    changes.late_rows += change < window_start ? 1 : 0;
    changes.earliest_withdrawn = std::min(changes.earliest_withdrawn, change);
    changes.earliest_moved = std::min(changes.earliest_moved, old_end);
    if (new_end < late_time_limit)
        note_late_time(new_end);
}

void NoteTaker::note_new_values(NullableDatum old_entity, NullableDatum new_entity, Time start) {
    note(old_entity, start);
    note(new_entity, start);
    changes.late_rows += start < window_start ? 1 : 0;
    changes.earliest_withdrawn = std::min(changes.earliest_withdrawn, start);
}

} // namespace phen

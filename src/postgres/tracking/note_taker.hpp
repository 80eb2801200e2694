// Gathers a transaction's notes on one input, row by row.
#pragma once

#include "postgres/catalogue/row_times.hpp"
#include "postgres/tracking/change_log.hpp"

namespace phen {

class NoteTaker {
public:
    explicit NoteTaker(Time late_before) : window_start(late_before), late_time_limit(late_before) {}

    // Must come before any entity of that type is noted.
    void expect(const EntityType& type) { entities.expect(type); }

    // Inline, since it runs for each row of a COPY.
    void note_new_row(NullableDatum entity, std::optional<Span> times) {
        if (!times) {
            ++changes.unusable_rows;
        } else if (times->end != distant_past) {
            note(entity, times->start);
            changes.late_rows += times->start < window_start ? 1 : 0;
            if (times->end < late_time_limit)
                note_late_time(times->end);
        }
    }

    void note_uncounted_row(NullableDatum entity, std::optional<Span> times);
    void note_removed_row(NullableDatum entity, std::optional<Span> times);
    void note_deleted_row(std::optional<Span> times);
    void note_new_end(NullableDatum entity, Time old_end, Time new_end);
    void note_new_values(NullableDatum old_entity, NullableDatum new_entity, Time start);

    void store(std::int64_t input_id) { log_changes(input_id, changes, entities); }

private:
    void note(NullableDatum entity, Time time) {
        changes.earliest = std::min(changes.earliest, time);
        if (!entity.isnull)
            entities.note(entity.value, time);
    }

    void note_late_time(Time time);

    Time window_start;
    Time late_time_limit; // no later time can be among the earliest
    NotedChanges changes;
    EntityTimes entities;
};

} // namespace phen

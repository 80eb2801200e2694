// Gathers a transaction's notes on one input, row by row.
#pragma once

#include "postgres/catalogue/row_times.hpp"
#include "postgres/tracking/change_log.hpp"
#include "postgres/tracking/tracked_input.hpp"

namespace phen {

class NoteTaker {
public:
    explicit NoteTaker(const TrackedInput& source) : input(source) {}

    // Must come before any entity of that type is noted.
    void expect(const EntityType& type);

    // Inline, since it runs for each row of a COPY.
    void note_new_row(NullableDatum entity, std::optional<Span> times, bool is_inserted = true) {
        if (!times)
            ++totals.unusable_rows;
        else if (times->start >= input.window_start)
            note(written, entity, times->start);
        else
            note_late_row(entity, *times, is_inserted);
    }

    void note_uncounted_row(NullableDatum entity, std::optional<Span> times);
    void note_removed_row(NullableDatum entity, std::optional<Span> times);
    void note_deleted_row(NullableDatum entity, std::optional<Span> times);
    void note_new_end(NullableDatum entity, Time old_end, Time new_end);
    void note_new_values(NullableDatum old_entity, NullableDatum new_entity, Span times);

    // What was counted in a subtransaction goes to its heir, or is dropped if that is invalid. It allocates
    // nothing.
    void end_subtransaction(SubTransactionId ending, SubTransactionId heir);

    void store(std::int64_t input_id);

private:
    static void note(NotedRows& rows, NullableDatum entity, Time time) {
        rows.earliest = std::min(rows.earliest, time);
        if (!entity.isnull)
            rows.entities.note(entity.value, time);
    }

    void note_late_row(NullableDatum entity, Span times, bool is_inserted);
    void note_change(NullableDatum entity, Span times, bool withdraws);
    bool is_counted(Time end) const;
    void count(Time end, std::int64_t rows);
    NotedCounts& counts();

    TrackedInput input;
    NotedTotals totals;
    // Kept apart, so that a row before the horizon or a purge does not make its entity's other rows look
    // older.
    NotedRows written{false, open_end};
    NotedRows sealed;
    NotedRows deleted{true};
    NotedRows deleted_in_window{true, open_end};
    std::vector<std::pair<SubTransactionId, NotedCounts>> levels;
};

} // namespace phen

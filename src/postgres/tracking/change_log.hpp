// What writers have done to the inputs since the last run. A writer adds its notes in its own transaction,
// and a run takes those that its snapshot sees, so the order of commits does not matter.
#pragma once

#include "postgres/catalogue/repair_queue.hpp"
#include "postgres/catalogue/tally.hpp"
#include "postgres/tracking/entity_times.hpp"
#include "postgres/tracking/partitions.hpp"

namespace phen {

// Some of the rows that a transaction has written.
struct NotedRows {
    bool is_deletion = false;
    Time ends_by = distant_past; // no row ends later
    Time earliest = open_end;
    EntityTimes entities{};
};

// Of rows behind the window and after the horizon. A rollback to a savepoint takes them back.
struct NotedCounts {
    DayCounter days;
    std::int64_t inserted = 0;
    DayCount deleted;
    bool has_deletions = false; // in the window too

    void add(NotedCounts more);
};

struct NotedTotals {
    std::int64_t late_rows = 0;
    std::int64_t unusable_rows = 0;
    Time earliest_withdrawn = open_end; // from when an update may have taken back what a row said
};

// The totals and counts go with the first of the groups.
void log_changes(std::int64_t input_id, const NotedTotals& totals, NotedCounts counts,
                 std::span<NotedRows* const> groups);

// Rows behind the window, of any number of transactions.
struct LateRows {
    Time earliest = open_end;
    // Nothing if the entities are unknown, or too many.
    std::optional<ChangedEntities> entities{std::in_place};

    void add(const LateRows& more);
};

struct Notes : NotedTotals {
    // Each by the time that its rows end by.
    std::map<Time, LateRows> written;
    std::map<Time, LateRows> deleted;

    DayCounts days;
    std::map<Time, std::int64_t> arrivals; // by day, of the transactions that added more to it than they took
    std::int64_t inserted = 0;
    std::vector<DayCount> deletions; // one for each transaction

    LostRows lost; // with a truncated, dropped or detached table

    Time earliest_written() const;
};

// Deletes an input's notes from the log, and sums up those from before `window_start`.
Notes take_notes(std::int64_t input_id, Time window_start);

// For when the triggers start to note another column.
void forget_noted_entities(std::int64_t input_id);

} // namespace phen

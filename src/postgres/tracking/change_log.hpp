// What writers have done to the inputs since the last run. A writer adds its notes in its own transaction,
// and a run takes those that it can see before it reads any input, so the order of commits does not matter.
#pragma once

#include <map>
#include <optional>

#include "postgres/tracking/entity_times.hpp"

namespace phen {

// Enough late times to tell a few stray rows from input that was never purged.
inline constexpr std::size_t max_late_times = 1000;

// Leaves that many at most, with the latest of them last.
void keep_earliest(std::vector<Time>& late_times);

struct NotedChanges {
    Time earliest = open_end;
    std::int64_t late_rows = 0;
    std::int64_t unusable_rows = 0;
    std::vector<Time> late_times;         // the earliest ends that rows behind the window were given
    Time earliest_withdrawn = open_end;   // from when an update may have taken back what a row said
    Time earliest_moved = open_end;       // the earliest end that an update took from a row
    Span deleted{open_end, distant_past}; // bounds the ends of rows that were deleted behind the window
};

struct Notes : NotedChanges {
    // For each entity, its earliest time. Nothing if the entities are unknown, or too many.
    std::optional<std::map<std::string, Time>> entities{std::in_place};
    // The source was truncated or rewritten, or has lost a partition. No trigger notes what went with it.
    bool has_lost_files = false;

    bool may_have_lost_rows() const { return has_lost_files || deleted.end != distant_past; }
    bool may_have_deleted(Time end) const { return deleted.start <= end && end <= deleted.end; }
};

void log_changes(std::int64_t input_id, NotedChanges changes, EntityTimes& entities);

// Deletes an input's notes from the log, and sums up those from before `window_start`. The late times are
// sorted.
Notes take_notes(std::int64_t input_id, Time window_start);

// For when the triggers start to note another column.
void forget_noted_entities(std::int64_t input_id);

} // namespace phen

// Schedules as the catalogue holds them.
#pragma once

#include "postgres/server/roles.hpp"

namespace phen {

struct Schedule {
    std::int64_t stream = 0;
    std::string name;
    Oid anchor = InvalidOid; // invalid until a restore has loaded the stream itself
    Oid schema = InvalidOid;
    Oid owner = InvalidOid;
    Duration every = 0;
    bool follows_wall_clock = false;
    TransactionId version = 0; // the row's xmin
    Time query_time = distant_past;
    bool is_restored = false; // it came from a dump, and has not run since
};

std::vector<Schedule> read_schedules();
std::optional<Schedule> read_schedule(std::int64_t stream);

void store_schedule(std::int64_t stream, std::optional<Duration> every, const std::string& clock);
bool forget_schedule(std::int64_t stream);

// A dump loads the catalogue before or beside the input, the detections and the rights to them.
// `writer_pid` is the session that loaded the schedule, if that is known.
bool is_restore_under_way(const Schedule& schedule, int writer_pid);
void confirm_restored(const Schedule& schedule);

// A restore with --clean drops a stream's tables before the stream, and fails if a run has made them again.
bool is_being_dropped(const Schedule& schedule);

} // namespace phen

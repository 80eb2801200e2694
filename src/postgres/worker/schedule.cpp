#include <algorithm>

#include "postgres/server/times.hpp"
#include "postgres/worker/schedule.hpp"

extern "C" {
#include "access/xact.h"
#include "access/xlog.h"
}

namespace phen {
namespace {

// A tiny step must not keep a worker spinning.
constexpr Duration shortest_period = USECS_PER_SEC / 100;

std::int64_t this_cluster() {
    return static_cast<std::int64_t>(GetSystemIdentifier());
}

// Passes over a stream that was left out of a dump, but not one that has yet to be loaded.
std::vector<Schedule> read_where(const std::string& condition, const SqlValues& arguments) {
    std::vector<Schedule> found;
    execute_on_catalogue(
        R"(SELECT j.stream_id, s.name, s.anchor, n.oid, n.nspowner, coalesce(j.every, s.step, '1 second'),
                  j.clock, j.xmin, s.query_time, j.confirmed_in, j.confirmed_on
           FROM phen_catalog.schedule j
           LEFT JOIN phen_catalog.stream s ON s.id = j.stream_id
           LEFT JOIN pg_class c ON c.oid = s.anchor
           LEFT JOIN pg_namespace n ON n.oid = c.relnamespace
           WHERE (s.id IS NULL OR s.anchor <> 0) AND )" +
            condition,
        arguments, [&](const SqlRow& row) {
            const TransactionId version = DatumGetTransactionId(row.values[7]);
            const bool is_confirmed =
                DatumGetTransactionId(row.values[9]) == version && row.integer(10) == this_cluster();
            found.push_back(
                {row.integer(0), row.text(1), row.oid(2), row.oid(3), row.oid(4),
                 std::max(duration_of(DatumGetIntervalP(row.values[5]), "every"), shortest_period),
                 row.text(6) == "wall", version, row.time(8, distant_past), !is_confirmed});
        });
    return found;
}

// That of the subtransaction, if there is one, as in xmin.
SqlValue current_xid() {
    return {XIDOID, TransactionIdGetDatum(server(GetCurrentTransactionId))};
}

// A dump adds keys and triggers after all of its data.
bool lacks_keys_or_triggers(const Schedule& schedule) {
    return execute_on_catalogue(
               R"(SELECT FROM phen_catalog.phenomenon p
                  WHERE p.stream_id = $1 AND CASE
                      WHEN p.is_input THEN p.tracked_table <> 0 AND NOT EXISTS (
                          SELECT FROM pg_trigger
                          WHERE tgrelid = p.tracked_table AND tgname = 'phen_' || p.id::text || '_update')
                      ELSE p.relation <> 0 AND NOT EXISTS (
                          SELECT FROM pg_index WHERE indrelid = p.relation AND indisprimary) END)",
               {sql_integer(schedule.stream)}) > 0;
}

// That is pg_restore, or a psql that `reads_dump` by the look of its row in pg_stat_activity. The latter may
// stay connected, so it counts only until it pauses.
bool has_restoring_session(const std::string& reads_dump, const SqlValues& arguments) {
    return execute_on_catalogue(
               R"(SELECT FROM pg_stat_activity
                  WHERE datname = current_database() AND (application_name = 'pg_restore' OR
                      backend_type = 'client backend'
                      AND (state <> 'idle' OR state_change > clock_timestamp() - interval '5 seconds') AND )" +
                   reads_dump + ")",
               arguments) > 0;
}

// Policies, grants and materialized views come later still, and a parallel restore keeps no order. A session
// that turns to queries has finished its dump.
bool has_loading_session(int writer_pid) {
    return has_restoring_session(R"(pid = $1 AND query !~* '^\s*select (?!pg_catalog\.)')",
                                 {sql_integer(writer_pid)});
}

} // namespace

std::vector<Schedule> read_schedules() {
    return read_where("true", {});
}

std::optional<Schedule> read_schedule(std::int64_t stream) {
    std::vector<Schedule> found = read_where("j.stream_id = $1", {sql_integer(stream)});
    return found.empty() ? std::nullopt : std::optional(std::move(found.front()));
}

void store_schedule(std::int64_t stream, std::optional<Duration> every, const std::string& clock) {
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.schedule VALUES ($1, $2, $3, $4, $5)
           ON CONFLICT (stream_id) DO UPDATE
           SET (every, clock, confirmed_in, confirmed_on) = ($2, $3, $4, $5))",
        {sql_integer(stream), every ? sql_interval(*every) : sql_null(INTERVALOID), sql_text(clock),
         current_xid(), sql_integer(this_cluster())});
}

bool forget_schedule(std::int64_t stream) {
    return execute_on_catalogue("DELETE FROM phen_catalog.schedule WHERE stream_id = $1",
                                {sql_integer(stream)}) > 0;
}

bool is_restore_under_way(const Schedule& schedule, int writer_pid) {
    return !OidIsValid(schedule.anchor) ||
           (schedule.is_restored && (has_loading_session(writer_pid) || lacks_keys_or_triggers(schedule)));
}

void confirm_restored(const Schedule& schedule) {
    execute_on_catalogue(
        "UPDATE phen_catalog.schedule SET confirmed_in = $2, confirmed_on = $3 WHERE stream_id = $1",
        {sql_integer(schedule.stream), current_xid(), sql_integer(this_cluster())});
}

bool is_being_dropped(const Schedule& schedule) {
    const bool lacks_table =
        execute_on_catalogue(
            "SELECT FROM phen_catalog.phenomenon WHERE stream_id = $1 AND NOT is_input AND relation IS NULL",
            {sql_integer(schedule.stream)}) > 0;
    return lacks_table && has_restoring_session(R"(query ~* '^\s*drop\M')", {});
}

} // namespace phen

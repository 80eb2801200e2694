// phen_schedule and phen_unschedule, and how a schedule's state reaches phen_streams.
#include "language/names.hpp"

#include <utility>

#include "postgres/catalogue/stream.hpp"
#include "postgres/server/calls.hpp"
#include "postgres/server/versions.hpp"
#include "postgres/worker/job_board.hpp"
#include "postgres/worker/schedule.hpp"

extern "C" {
#include "access/htup_details.h"
#include "access/xact.h"
#include "access/xlog.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_database.h"
#include "commands/event_trigger.h"
#include "commands/trigger.h"
#include "utils/acl.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

bool has_changed_schedules = false;

void tell_launcher(XactEvent event, void* /*unused*/) {
    const bool has_ended =
        event == XACT_EVENT_COMMIT || event == XACT_EVENT_PREPARE || event == XACT_EVENT_ABORT;
    if (!has_ended || !std::exchange(has_changed_schedules, false) || event == XACT_EVENT_ABORT)
        return;
    const JobBoard board;
    board.request_survey(MyDatabaseId, MyProcPid);
    board.wake_launcher();
}

void tell_launcher_at_commit() {
    static bool is_registered = false;
    if (!is_registered)
        server([] { RegisterXactCallback(tell_launcher, nullptr); });
    is_registered = true;
    has_changed_schedules = true;
}

// It keeps the libraries that are listed already, but shows them only to those who may read the setting.
std::string how_to_preload() {
    const std::string listed = shared_preload_libraries_string;
    if (!listed.empty() && !server([] { return has_privs_of_role(GetUserId(), ROLE_PG_READ_ALL_SETTINGS); }))
        return "Add phen to shared_preload_libraries in postgresql.conf, and restart the server.";
    return "Set shared_preload_libraries = '" + listed + (listed.empty() ? "" : ", ") +
           "phen' in postgresql.conf, and restart the server.";
}

bool is_template_database() {
    return server([] {
        HeapTuple row = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId));
        if (!HeapTupleIsValid(row))
            return false;
        const bool is_template = reinterpret_cast<Form_pg_database>(GETSTRUCT(row))->datistemplate;
        ReleaseSysCache(row);
        return is_template;
    });
}

// A batch may take long, or never end, and its work is wanted no more.
void interrupt_worker(const Stream& stream) {
    if (!JobBoard::exists() || !server([&] { return has_privs_of_role(GetUserId(), stream.owner); }))
        return;
    const JobBoard board;
    if (Seat* seat = board.seat_working_on({.database = MyDatabaseId, .stream = stream.id})) {
        seat->is_leaving = true;
        board.wake_launcher();
    }
}

struct Status {
    const char* state;
    std::string error{};
    int failures = 0;
};

Status status_on_board(std::int64_t stream) {
    constexpr const char* no_slot = "no worker slot free (see max_worker_processes)";
    const JobBoard board;
    if (!board.has_launcher())
        return {no_slot};
    const Job* job = board.find(MyDatabaseId, stream);
    if (job == nullptr)
        job = board.find(MyDatabaseId, survey);
    if (job == nullptr)
        return {"scheduled"};
    const std::string error = job->failures > 0 ? job->error.data() : "";
    switch (job->obstacle) {
    case Obstacle::no_slot:
        return {no_slot, error, job->failures};
    case Obstacle::restore:
        return {"waiting for restore"};
    case Obstacle::full_board:
        return {"too many schedules",
                "A server runs at most " + std::to_string(max_scheduled_streams) + " scheduled streams."};
    case Obstacle::none:
        break;
    }
    if (job->failures > 0)
        return {"failed", error, job->failures};
    return {job->stream == stream && board.seat_working_on(*job) != nullptr ? "running" : "scheduled"};
}

Status status_of(std::int64_t stream) {
    if (!JobBoard::exists())
        return {"not preloaded", how_to_preload()};
    if (RecoveryInProgress())
        return {"paused on a standby"};
    if (is_template_database())
        return {"paused in a template"};
    return status_on_board(stream);
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_schedule_here) {
    using namespace phen;
    const std::string name = text_argument(fcinfo, 0, "stream");
    const std::optional<Duration> every = duration_argument(fcinfo, 1, "every");
    if (every == 0)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "every must be longer than zero");
    const std::string clock = text_argument(fcinfo, 2, "clock");
    if (clock != "input" && clock != "wall")
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "unknown clock " + quoted(clock),
                       "The clocks are 'input' and 'wall'.");
    store_schedule(open_stream(name, Access::change).id, every, clock);
    if (!JobBoard::exists())
        report(WARNING, "stream " + quoted(name) + " will not run until phen is in shared_preload_libraries",
               how_to_preload(), "The schedule is stored. Meanwhile, CALL phen_run does the same work.");
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_unschedule_here) {
    using namespace phen;
    const std::string name = text_argument(fcinfo, 0, "stream");
    interrupt_worker(open_stream(name, Access::read));
    if (!forget_schedule(open_stream(name, Access::change).id))
        report(NOTICE, "stream " + quoted(name) + " is not scheduled, skipping");
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_note_schedule) {
    using namespace phen;
    if (!CALLED_AS_TRIGGER(fcinfo))
        throw SqlError(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED, "this function is for a trigger");
    if (JobBoard::exists())
        tell_launcher_at_commit();
    return PointerGetDatum(nullptr);
}

PHEN_FUNCTION(phen_note_altered_schedule) {
    using namespace phen;
    if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
        throw SqlError(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED,
                       "this function is for an event trigger");
    if (JobBoard::exists() &&
        execute_on_catalogue(
            "SELECT FROM pg_event_trigger_ddl_commands() WHERE object_identity = 'phen_catalog.schedule'") >
            0)
        tell_launcher_at_commit();
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_schedule_status) {
    using namespace phen;
    const ResultRows rows(fcinfo);
    const std::optional<Schedule> schedule = read_schedule(PG_GETARG_INT64(0));
    if (!schedule || !OidIsValid(schedule->schema) ||
        !server([&] { return may_use_schema(schedule->schema, GetUserId()); }))
        return 0;
    const Status status = status_of(schedule->stream);
    rows.add({sql_text(status.state), status.error.empty() ? sql_null(TEXTOID) : sql_text(status.error),
              SqlValue{INT4OID, Int32GetDatum(status.failures)}});
    return 0;
}

// A worker process: it does the jobs that the launcher hands it in one database, until it is sent away or a
// job fails. Leaving after a failure means that the retry starts from fresh settings and caches.
#include <algorithm>
#include <cstring>

#include "postgres/server/blame.hpp"
#include "postgres/worker/jobs.hpp"

extern "C" {
#include "access/htup_details.h"
#include "access/xact.h"
#include "catalog/pg_database.h"
#include "pgstat.h"
#include "postmaster/bgworker.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "storage/proc.h"
#include "tcop/tcopprot.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

std::uint64_t ticket = 0;

// Defaults that are meant for people's sessions.
void override_settings() {
    for (const auto& [name, value] : {std::pair{"default_transaction_isolation", "read committed"},
                                      {"default_transaction_read_only", "off"},
                                      {"statement_timeout", "0"},
                                      {"lock_timeout", "0"},
                                      {"exit_on_error", "off"},
                                      {"search_path", "pg_catalog, pg_temp"},
                                      {"role", "none"},
                                      {"application_name", "phen worker"}})
        SetConfigOption(name, value, PGC_SUSET, PGC_S_OVERRIDE);
}

// DROP DATABASE ... WITH (FORCE) is refused unless its user may signal every process in the database.
void accept_signals_from_database_owner() {
    StartTransactionCommand();
    if (HeapTuple row = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId))) {
        MyProc->roleId = reinterpret_cast<Form_pg_database>(GETSTRUCT(row))->datdba;
        ReleaseSysCache(row);
    }
    CommitTransactionCommand();
}

void attend_to_signals() {
    ResetLatch(MyLatch);
    CHECK_FOR_INTERRUPTS();
    if (ConfigReloadPending != 0) {
        ConfigReloadPending = 0;
        ProcessConfigFile(PGC_SIGHUP);
    }
}

// Gives nothing when it is time to leave.
std::optional<Job> wait_for_job() {
    for (;;) {
        server(attend_to_signals);
        {
            const JobBoard board;
            Seat* seat = board.seat(ticket);
            if (seat == nullptr || seat->is_leaving)
                return std::nullopt;
            seat->latch = MyLatch;
            if (const Job* job = seat->stream ? board.find(seat->database, *seat->stream) : nullptr)
                return *job;
            seat->stream.reset();
        }
        server([] { WaitLatch(MyLatch, WL_LATCH_SET | WL_EXIT_ON_PM_DEATH, -1, PG_WAIT_EXTENSION); });
    }
}

// Returns the job that this worker had, if it is still posted.
Job* release_job(const JobBoard& board, bool is_leaving) {
    Seat* seat = board.seat(ticket);
    if (seat == nullptr)
        return nullptr;
    Job* job = seat->stream ? board.find(seat->database, *seat->stream) : nullptr;
    seat->stream.reset();
    seat->extension = InvalidOid;
    seat->since = steady_now();
    seat->is_leaving |= is_leaving;
    board.wake_launcher();
    return job;
}

void record(const Outcome& outcome) {
    const JobBoard board;
    Job* job = release_job(board, false);
    if (job == nullptr)
        return;
    job->due = std::min(job->due, outcome.due);
    job->obstacle = outcome.obstacle;
    if (outcome.has_worked)
        job->failures = 0;
    if (job->due == open_end)
        board.remove(*job);
}

Datum work(FunctionCallInfo /*none*/) {
    while (const std::optional<Job> job = wait_for_job()) {
        record(do_job(*job, ticket));
        server([] {
            pgstat_report_stat(false); // autovacuum learns from this what the runs have changed
            pgstat_report_activity(STATE_IDLE, nullptr);
        });
    }
    return 0;
}

void record_current_error() {
    HOLD_INTERRUPTS();
    MemoryContextSwitchTo(TopMemoryContext);
    const ErrorData* error = CopyErrorData();
    EmitErrorReport();
    FlushErrorState();
    const char* text = in_one_line(*error);
    AbortOutOfAnyTransaction();
    const JobBoard board;
    if (Job* job = release_job(board, true)) {
        job->obstacle = Obstacle::none;
        job->fail(text);
    }
}

} // namespace
} // namespace phen

extern "C" PGDLLEXPORT void phen_worker_main(Datum database) {
    using namespace phen;
    std::memcpy(&ticket, MyBgworkerEntry->bgw_extra, sizeof ticket);
    pqsignal(SIGHUP, SignalHandlerForConfigReload);
    pqsignal(SIGTERM, die);
    BackgroundWorkerUnblockSignals();
    // As autovacuum does, it connects as no role: a stream's owner need not be able to log in.
    BackgroundWorkerInitializeConnectionByOid(DatumGetObjectId(database), InvalidOid, 0);
    override_settings();
    accept_signals_from_database_owner();
    PG_TRY();
    {
        enter_cpp(work, nullptr);
    }
    PG_CATCH();
    {
        record_current_error();
    }
    PG_END_TRY();
    proc_exit(0);
}

#include <algorithm>
#include <set>
#include <vector>

#include "postgres/server/lock_probes.hpp"
#include "postgres/worker/launcher.hpp"
#include "postgres/worker/worker_pool.hpp"

extern "C" {
#include "access/heapam.h"
#include "access/xact.h"
#include "pgstat.h"
#include "postmaster/interrupt.h"
#include "storage/ipc.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

constexpr int seconds_before_restart = 2;
constexpr Duration time_between_listings = 2 * USECS_PER_SEC;
// Nothing signals a lock request, or a slot that another's process frees.
constexpr Duration time_between_probes = USECS_PER_SEC / 10;

// The limit that marks a database which an interrupted DROP DATABASE has left behind.
constexpr int invalid_database = -2;

std::set<Oid> list_databases() {
    std::set<Oid> found;
    server(StartTransactionCommand);
    server(GetTransactionSnapshot);
    ::Relation catalogue = server([] { return table_open(DatabaseRelationId, AccessShareLock); });
    TableScanDesc scan = server([&] { return table_beginscan_catalog(catalogue, 0, nullptr); });
    while (HeapTuple row = server([&] { return heap_getnext(scan, ForwardScanDirection); })) {
        const auto* database = reinterpret_cast<Form_pg_database>(GETSTRUCT(row));
        if (database->datallowconn && !database->datistemplate && database->datconnlimit != invalid_database)
            found.insert(database->oid);
    }
    server([&] {
        table_endscan(scan);
        table_close(catalogue, AccessShareLock);
        CommitTransactionCommand();
    });
    MemoryContextSwitchTo(TopMemoryContext);
    return found;
}

class Launcher {
public:
    // Returns how long it may sleep.
    Duration attend() {
        pool.clear_exited();
        pool.dismiss_unwanted();
        if (steady_now() >= next_listing)
            follow_databases();

        const Time now = steady_now();
        Time wake_at = next_listing;
        std::vector<Job> due;
        bool needs_connection = false;
        {
            const JobBoard board;
            for (const Job& job : board.jobs()) {
                if (job.due > now) {
                    wake_at = std::min(wake_at, job.due);
                } else if (board.seat_working_on(job) == nullptr) {
                    due.push_back(job);
                    needs_connection |= std::ranges::count(board.seats(), job.database, &Seat::database) == 0;
                }
            }
        }
        if (!due.empty() || !pool.is_empty())
            wake_at = std::min(wake_at, now + time_between_probes);

        // In this order, a database that is being dropped is either still locked or no longer listed.
        std::erase_if(due, [](const Job& job) { return is_database_wanted(job.database); });
        if (needs_connection)
            follow_databases();
        std::ranges::sort(due, {}, &Job::due);
        for (const Job& job : due)
            pool.assign(job);
        return wake_at - steady_now();
    }

    WorkerPool pool;

private:
    // Each database is surveyed once, when it appears. After that, whoever changes a schedule asks for more.
    void follow_databases() {
        const std::set<Oid> present = list_databases();
        next_listing = steady_now() + time_between_listings;
        const JobBoard board;
        board.remove_if([&](const Job& job) { return !present.contains(job.database); });
        if (board.take_missed_survey())
            surveyed.clear();
        std::erase_if(surveyed, [&](Oid database) { return !present.contains(database); });
        for (const Oid database : present)
            if (!surveyed.contains(database) && board.request_survey(database, 0)) {
                surveyed.insert(database);
                board.wake_launcher();
            }
    }

    std::set<Oid> surveyed;
    Time next_listing = 0;
};

Datum launch_until_shutdown(FunctionCallInfo /*none*/) {
    // Static, so that the workers can be stopped however this process ends.
    static Launcher launcher;
    server([] { before_shmem_exit([](int, Datum) { launcher.pool.terminate_all(); }, 0); });
    JobBoard().start_afresh(MyLatch);
    while (ShutdownRequestPending == 0) {
        const Duration pause = launcher.attend();
        server([&] {
            WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
                      std::max<Duration>(pause, 0) / 1000 + 1, PG_WAIT_EXTENSION);
            ResetLatch(MyLatch);
            CHECK_FOR_INTERRUPTS();
            if (ConfigReloadPending != 0) {
                ConfigReloadPending = 0;
                ProcessConfigFile(PGC_SIGHUP);
            }
        });
    }
    return 0;
}

} // namespace

void register_launcher() {
    if (!process_shared_preload_libraries_in_progress || IsBinaryUpgrade)
        return;
    JobBoard::request_memory();
    BackgroundWorker process = describe_process("phen launcher", "phen_launcher_main");
    process.bgw_restart_time = seconds_before_restart;
    RegisterBackgroundWorker(&process);
}

} // namespace phen

extern "C" PGDLLEXPORT void phen_launcher_main(Datum /*unused*/) {
    pqsignal(SIGHUP, SignalHandlerForConfigReload);
    pqsignal(SIGTERM, SignalHandlerForShutdownRequest);
    BackgroundWorkerUnblockSignals();
    BackgroundWorkerInitializeConnection(nullptr, nullptr, 0);
    SetConfigOption("default_transaction_isolation", "read committed", PGC_SUSET, PGC_S_OVERRIDE);
    pgstat_report_appname(MyBgworkerEntry->bgw_type);
    phen::enter_cpp(phen::launch_until_shutdown, nullptr);
    proc_exit(1); // zero would tell the postmaster never to start it again
}

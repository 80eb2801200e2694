#include <algorithm>
#include <utility>

#include "postgres/catalogue/stream_locks.hpp"
#include "postgres/run/run.hpp"
#include "postgres/server/lock_probes.hpp"
#include "postgres/worker/jobs.hpp"
#include "postgres/worker/schedule.hpp"

extern "C" {
#include "access/table.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_db_role_setting.h"
#include "commands/extension.h"
#include "pgstat.h"
#include "tcop/tcopprot.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/timestamp.h"
}

namespace phen {
namespace {

constexpr Duration wait_for_lock = USECS_PER_SEC / 4;
constexpr Duration wait_for_others = USECS_PER_SEC;
constexpr Duration wait_for_room = USECS_PER_MINUTE;

Outcome again_in(Duration delay, Obstacle obstacle = Obstacle::none) {
    return {steady_now() + delay, obstacle};
}

// It appears in pg_stat_activity, and as the statement of any error in the log.
void show_activity(const std::string& text) {
    static std::array<char, 4 * NAMEDATALEN> activity;
    strlcpy(activity.data(), text.c_str(), activity.size());
    debug_query_string = activity.data();
    pgstat_report_activity(STATE_RUNNING, debug_query_string);
}

// Runs `step` in a transaction of its own, in which the extension cannot go away.
template <typename Step>
std::optional<Outcome> in_transaction(std::uint64_t ticket, Step step) {
    server([] {
        SetCurrentStatementStartTimestamp();
        StartTransactionCommand();
        PushActiveSnapshot(GetTransactionSnapshot());
    });
    std::optional<Outcome> outcome = Outcome{};
    const Oid extension = server([] { return get_extension_oid("phen", true); });
    if (OidIsValid(extension) && !try_lock_extension(extension)) {
        outcome = again_in(wait_for_others);
    } else if (catalogue_exists()) {
        if (const JobBoard board; Seat* seat = board.seat(ticket))
            seat->extension = extension;
        outcome = step();
    }
    server([] {
        PopActiveSnapshot();
        CommitTransactionCommand();
    });
    return outcome;
}

// False if the board is full. A schedule that is new or changed is due at once.
bool post(const JobBoard& board, const Schedule& schedule, int writer_pid) {
    const Job fresh{.database = MyDatabaseId,
                    .stream = schedule.stream,
                    .owner = schedule.owner,
                    .version = schedule.version,
                    .every = schedule.every,
                    .writer_pid = writer_pid,
                    .due = steady_now()};
    Job* job = board.find(MyDatabaseId, schedule.stream);
    if (job == nullptr)
        return board.add(fresh) != nullptr;
    if (job->version != schedule.version)
        *job = fresh;
    else if (std::exchange(job->every, schedule.every) != schedule.every)
        job->due = fresh.due;
    return true;
}

Outcome survey_schedules() {
    // A prepared transaction tells nobody when it commits.
    const bool may_change = has_uncommitted_writes(
        server([] { return get_relname_relid("schedule", get_namespace_oid("phen_catalog", false)); }));
    const std::vector<Schedule> schedules = read_schedules();

    const JobBoard board;
    board.remove_if([&](const Job& job) {
        return job.database == MyDatabaseId && job.stream != survey &&
               std::ranges::count(schedules, job.stream, &Schedule::stream) == 0;
    });
    // The session that wrote what was just read may have asked only after this survey began.
    const Job* request = board.find(MyDatabaseId, survey);
    const int writer_pid = request != nullptr ? request->writer_pid : 0;
    if (!std::ranges::all_of(schedules, [&](const Schedule& each) { return post(board, each, writer_pid); }))
        return again_in(wait_for_room, Obstacle::full_board);
    return may_change ? again_in(wait_for_others) : Outcome{};
}

// What ALTER ROLE ... SET gives the owner's own sessions, such as phen.memory_limit.
void adopt_settings_once(Oid owner) {
    static bool are_adopted = false;
    if (std::exchange(are_adopted, true))
        return;
    server([&] {
        ::Relation settings = table_open(DbRoleSettingRelationId, AccessShareLock);
        ApplySetting(GetActiveSnapshot(), MyDatabaseId, owner, settings, PGC_S_DATABASE_USER);
        ApplySetting(GetActiveSnapshot(), InvalidOid, owner, settings, PGC_S_USER);
        table_close(settings, AccessShareLock);
    });
}

bool is_slot_needed() {
    const JobBoard board;
    return std::ranges::count(board.jobs(), Obstacle::no_slot, &Job::obstacle) > 0;
}

// One run of a stream, or as much of it as is fair.
class Turn {
public:
    explicit Turn(const Job& given) : job(given) {}

    // Gives nothing while there is more to do.
    std::optional<Outcome> do_batch() {
        std::optional<Schedule> schedule = read_schedule(job.stream);
        if (!schedule)
            return Outcome{};
        if (is_restore_under_way(*schedule, job.writer_pid))
            return again_in(wait_for_others, Obstacle::restore);
        if (!lock_for_run(job.stream, schedule->anchor, WhenBusy::give_up))
            return again_in(wait_for_lock);

        // Only now can nobody else move the clock, or take the schedule away.
        schedule = read_schedule(job.stream);
        if (!schedule)
            return Outcome{};
        if (is_being_dropped(*schedule))
            return again_in(wait_for_others, Obstacle::restore);
        if (schedule->owner != job.owner || (run && schedule->name != name)) {
            if (const JobBoard board; Job* posted = board.find(job.database, job.stream))
                posted->owner = schedule->owner;
            return again_in(0);
        }
        if (!(run ? *run : begin_run(*schedule)).advance())
            return Outcome{.due = std::max(started_at + schedule->every, steady_now()), .has_worked = true};
        if (is_slot_needed())
            return Outcome{.due = steady_now(), .has_worked = true};
        return std::nullopt;
    }

private:
    Run& begin_run(const Schedule& schedule) {
        name = schedule.name;
        show_activity("running stream " + quote_name(name));
        adopt_settings_once(schedule.owner);
        if (schedule.is_restored)
            confirm_restored(schedule);
        const Time wall_time = std::max<Time>(GetCurrentTransactionStartTimestamp(), schedule.query_time);
        return run.emplace(
            Run::scheduled(name, schedule.follows_wall_clock ? std::optional(wall_time) : std::nullopt));
    }

    const Job& job;
    Time started_at = steady_now();
    std::string name;
    std::optional<Run> run;
};

} // namespace

Outcome do_job(const Job& job, std::uint64_t ticket) {
    show_activity("reading schedules");
    if (job.stream == survey)
        return in_transaction(ticket, survey_schedules).value_or(Outcome{});
    for (Turn turn(job);;) {
        if (const std::optional<Outcome> outcome = in_transaction(ticket, [&] { return turn.do_batch(); }))
            return *outcome;
        // Catching up after a failure may take hours, and one committed batch shows that the cause is gone.
        if (const JobBoard board; Job* posted = board.find(job.database, job.stream))
            posted->failures = 0;
    }
}

} // namespace phen

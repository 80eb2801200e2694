#include <algorithm>
#include <cstring>

#include "postgres/server/lock_probes.hpp"
#include "postgres/worker/worker_pool.hpp"

extern "C" {
#include "datatype/timestamp.h"
}

namespace phen {
namespace {

// A schedule that is at least this frequent keeps its process, with its libraries and its caches.
constexpr Duration longest_schedule_to_stay_for = USECS_PER_MINUTE;
constexpr Duration longest_idleness = 3 * USECS_PER_SEC;
// Waiting for a worker whose job may be a quick one is cheaper than starting another.
constexpr Duration quick_job = USECS_PER_SEC / 5;
constexpr Duration longest_wait_for_quick_jobs = USECS_PER_SEC / 2;

bool can_serve(const Seat& seat, const Job& job) {
    return seat.database == job.database && !seat.is_leaving &&
           (seat.owner == job.owner || !OidIsValid(seat.owner) || job.stream == survey);
}

// Of several that could serve such a schedule, the one that offer_to_present_workers() would choose.
bool is_awaited(const Seat& seat) {
    const JobBoard board;
    return OidIsValid(seat.owner) && std::ranges::any_of(board.jobs(), [&](const Job& job) {
               if (job.stream == survey || job.every > longest_schedule_to_stay_for)
                   return false;
               const auto seats = board.seats();
               const auto first = std::ranges::find_if(
                   seats, [&](const Seat& each) { return can_serve(each, job) && !each.stream; });
               return first != seats.end() && first->ticket == seat.ticket;
           });
}

void wake(const Seat& seat) {
    if (seat.latch != nullptr)
        SetLatch(seat.latch);
}

void hand_over(Job& job, Seat& seat) {
    job.due = open_end;
    if (job.obstacle == Obstacle::no_slot)
        job.obstacle = Obstacle::none;
    if (job.stream != survey)
        seat.owner = job.owner;
    seat.stream = job.stream;
    seat.since = steady_now();
    wake(seat);
}

// True if the job needs no new worker.
bool offer_to_present_workers(const Job& wanted) {
    const JobBoard board;
    Job* job = board.find(wanted.database, wanted.stream);
    if (job == nullptr)
        return true;
    const Time now = steady_now();
    bool is_worth_waiting = false;
    for (Seat& seat : board.seats()) {
        if (!can_serve(seat, *job))
            continue;
        if (!seat.stream) {
            hand_over(*job, seat);
            return true;
        }
        is_worth_waiting |= now - seat.since < quick_job && now - job->due < longest_wait_for_quick_jobs;
    }
    return is_worth_waiting;
}

// An idle worker gives up its slot at once. Busy ones see the obstacle when their batches end.
void make_room_for(const Job& wanted) {
    const JobBoard board;
    if (Job* job = board.find(wanted.database, wanted.stream))
        job->obstacle = Obstacle::no_slot;
    for (Seat& seat : board.seats())
        if (seat.ticket != 0 && !seat.stream && !seat.is_leaving) {
            seat.is_leaving = true;
            wake(seat);
            return;
        }
}

} // namespace

BackgroundWorker describe_process(const char* type, const char* function) {
    BackgroundWorker process{};
    process.bgw_flags = BGWORKER_SHMEM_ACCESS | BGWORKER_BACKEND_DATABASE_CONNECTION;
    process.bgw_start_time = BgWorkerStart_RecoveryFinished;
    process.bgw_restart_time = BGW_NEVER_RESTART;
    strlcpy(process.bgw_name, type, sizeof process.bgw_name);
    strlcpy(process.bgw_type, type, sizeof process.bgw_type);
    strlcpy(process.bgw_library_name, "phen", sizeof process.bgw_library_name);
    strlcpy(process.bgw_function_name, function, sizeof process.bgw_function_name);
    return process;
}

void WorkerPool::clear_exited() {
    std::erase_if(handles, [](const auto& worker) {
        pid_t pid = 0;
        if (GetBackgroundWorkerPid(worker.second, &pid) != BGWH_STOPPED)
            return false;
        pfree(worker.second);
        const JobBoard board;
        Seat& seat = *board.seat(worker.first);
        if (Job* job = seat.stream ? board.find(seat.database, *seat.stream) : nullptr) {
            if (seat.is_leaving)
                job->due = steady_now();
            else
                job->fail("the worker exited before it had finished; the server log says why");
        }
        seat = {};
        return true;
    });
}

void WorkerPool::dismiss_unwanted() {
    for (const auto& [ticket, handle] : handles) {
        const Seat seen = *JobBoard().seat(ticket);
        const bool must_leave =
            seen.is_leaving || is_database_wanted(seen.database) ||
            (OidIsValid(seen.extension) && is_extension_wanted(seen.database, seen.extension));
        // One that has only surveyed its database stays just long enough to be given what it found.
        const Duration patience = OidIsValid(seen.owner) ? longest_idleness : quick_job;
        const bool is_idle = !seen.stream && steady_now() - seen.since > patience && !is_awaited(seen);
        if (!must_leave && !is_idle)
            continue;
        JobBoard().seat(ticket)->is_leaving = true;
        if (seen.stream)
            TerminateBackgroundWorker(handle);
        else
            wake(seen);
    }
}

void WorkerPool::assign(const Job& job) {
    if (!offer_to_present_workers(job) && !start_worker(job))
        make_room_for(job);
}

bool WorkerPool::start_worker(const Job& job) {
    std::uint64_t ticket = 0;
    {
        const JobBoard board;
        Seat* vacant = board.seat(0);
        if (vacant == nullptr)
            return false;
        vacant->ticket = ticket = board.new_ticket();
        vacant->database = job.database;
    }
    BackgroundWorker process = describe_process("phen worker", "phen_worker_main");
    process.bgw_main_arg = ObjectIdGetDatum(job.database);
    process.bgw_notify_pid = MyProcPid;
    std::memcpy(process.bgw_extra, &ticket, sizeof ticket);
    BackgroundWorkerHandle* handle = nullptr;
    if (!server([&] { return RegisterDynamicBackgroundWorker(&process, &handle); })) {
        *JobBoard().seat(ticket) = {};
        return false;
    }
    handles.emplace(ticket, handle);
    const JobBoard board;
    if (Job* waiting = board.find(job.database, job.stream))
        hand_over(*waiting, *board.seat(ticket));
    return true;
}

void WorkerPool::terminate_all() {
    for (const auto& [ticket, handle] : handles)
        TerminateBackgroundWorker(handle);
}

} // namespace phen

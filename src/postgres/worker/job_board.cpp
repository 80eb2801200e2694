#include <algorithm>
#include <chrono>
#include <memory>
#include <utility>

#include "postgres/worker/job_board.hpp"

extern "C" {
#include "datatype/timestamp.h"
#include "mb/pg_wchar.h"
#include "storage/ipc.h"
#include "storage/lwlock.h"
#include "storage/shmem.h"
}

namespace phen {

constexpr std::size_t room_kept_for_surveys = 48;

struct SharedBoard {
    LWLock* lock = nullptr;
    Latch* launcher = nullptr;
    Seat* seats = nullptr;
    std::uint64_t last_ticket = 0;
    bool missed_survey = false;
    std::size_t job_count = 0;
    std::array<Job, max_scheduled_streams + room_kept_for_surveys> jobs;
};

namespace {

constexpr const char* board_name = "phen";
constexpr Duration longest_first_retry = USECS_PER_SEC;
constexpr Duration longest_retry = USECS_PER_MINUTE;

SharedBoard* board = nullptr;
shmem_request_hook_type next_request_hook = nullptr;
shmem_startup_hook_type next_startup_hook = nullptr;

// Frequent schedules keep their workers, and must not starve parallel queries and logical replication.
std::size_t seat_count() {
    return static_cast<std::size_t>(max_worker_processes + 1) / 2;
}

Size board_size() {
    return sizeof(SharedBoard) + seat_count() * sizeof(Seat);
}

void request_board() {
    if (next_request_hook != nullptr)
        next_request_hook();
    RequestAddinShmemSpace(board_size());
    RequestNamedLWLockTranche(board_name, 1);
}

void attach_board() {
    if (next_startup_hook != nullptr)
        next_startup_hook();
    bool found = false;
    LWLockAcquire(AddinShmemInitLock, LW_EXCLUSIVE);
    board = static_cast<SharedBoard*>(ShmemInitStruct(board_name, board_size(), &found));
    if (!found) {
        std::construct_at(board);
        board->lock = &GetNamedLWLockTranche(board_name)->lock;
        board->seats = reinterpret_cast<Seat*>(board + 1);
        std::uninitialized_value_construct_n(board->seats, seat_count());
    }
    LWLockRelease(AddinShmemInitLock);
}

template <typename Item, typename Predicate>
Item* first_of(std::span<Item> items, Predicate matches) {
    const auto found = std::ranges::find_if(items, matches);
    return found == items.end() ? nullptr : &*found;
}

} // namespace

Time steady_now() {
    using namespace std::chrono;
    return duration_cast<microseconds>(steady_clock::now().time_since_epoch()).count();
}

void Job::fail(std::string_view message) {
    const Duration first = stream == survey ? longest_first_retry : std::min(every, longest_first_retry);
    constexpr int most_doublings = 20;
    due = std::min(due, steady_now() + std::min(first << std::min(failures, most_doublings), longest_retry));
    ++failures;
    const int room = static_cast<int>(error.size()) - 1;
    error[message.copy(error.data(), pg_mbcliplen(message.data(), static_cast<int>(message.size()), room))] =
        0;
}

JobBoard::JobBoard() : shared(*board) {
    LWLockAcquire(shared.lock, LW_EXCLUSIVE);
}

JobBoard::~JobBoard() {
    LWLockRelease(shared.lock);
}

void JobBoard::request_memory() {
    next_request_hook = std::exchange(shmem_request_hook, request_board);
    next_startup_hook = std::exchange(shmem_startup_hook, attach_board);
}

bool JobBoard::exists() {
    return board != nullptr;
}

std::span<Job> JobBoard::jobs() const {
    return {shared.jobs.data(), shared.job_count};
}

Job* JobBoard::find(Oid database, std::int64_t stream) const {
    return first_of(jobs(), [&](const Job& job) { return job.database == database && job.stream == stream; });
}

Job* JobBoard::add(const Job& job) const {
    const std::size_t streams = shared.job_count - std::ranges::count(jobs(), survey, &Job::stream);
    if (shared.job_count == shared.jobs.size() || (job.stream != survey && streams == max_scheduled_streams))
        return nullptr;
    return &(shared.jobs[shared.job_count++] = job);
}

void JobBoard::remove(Job& job) const {
    job = shared.jobs[--shared.job_count];
}

std::span<Seat> JobBoard::seats() const {
    return {shared.seats, seat_count()};
}

Seat* JobBoard::seat(std::uint64_t ticket) const {
    return first_of(seats(), [&](const Seat& seat) { return seat.ticket == ticket; });
}

Seat* JobBoard::seat_working_on(const Job& job) const {
    return first_of(seats(), [&](const Seat& seat) {
        return seat.database == job.database && seat.stream == job.stream;
    });
}

std::uint64_t JobBoard::new_ticket() const {
    return ++shared.last_ticket;
}

bool JobBoard::request_survey(Oid database, int writer_pid) const {
    Job* job = find(database, survey);
    if (job == nullptr)
        job = add({.database = database, .due = open_end});
    if (job == nullptr) {
        shared.missed_survey |= writer_pid != 0;
        return false;
    }
    job->due = std::min(job->due, steady_now());
    if (writer_pid != 0)
        job->writer_pid = writer_pid;
    return true;
}

bool JobBoard::take_missed_survey() const {
    return std::exchange(shared.missed_survey, false);
}

void JobBoard::start_afresh(Latch* launcher) const {
    shared.launcher = launcher;
    shared.job_count = 0;
    std::ranges::fill(seats(), Seat{});
}

bool JobBoard::has_launcher() const {
    return shared.launcher != nullptr;
}

void JobBoard::wake_launcher() const {
    if (shared.launcher != nullptr)
        SetLatch(shared.launcher);
}

} // namespace phen

// What the launcher, the workers and users' sessions share: the jobs to do, and who is doing them. Nothing
// here need survive a restart, since the launcher surveys every database when it starts.
#pragma once

#include "algebra/span.hpp"

#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "postgres/server/server.hpp"

extern "C" {
#include "storage/latch.h"
}

namespace phen {

inline constexpr std::size_t max_scheduled_streams = 2000;

// Stands for the stream in the job that reads a database's schedules.
inline constexpr std::int64_t survey = 0;

// The board's times come from this clock, which nobody can set back.
Time steady_now();

enum class Obstacle : std::uint8_t { none, no_slot, restore, full_board };

struct Job {
    Oid database = InvalidOid;
    std::int64_t stream = survey;
    Oid owner = InvalidOid;
    TransactionId version = 0;
    Duration every = 0;
    int writer_pid = 0; // the session that wrote the schedule, which may be restoring a dump

    Time due = 0; // open_end once a worker has it, unless it is asked for again meanwhile
    Obstacle obstacle = Obstacle::none;
    int failures = 0;
    std::array<char, 512> error{};

    // Retries sooner than the schedule would at first, and half as often after each failure.
    void fail(std::string_view message);
};

// A worker's place on the board.
struct Seat {
    std::uint64_t ticket = 0; // zero when vacant
    Oid database = InvalidOid;
    Oid owner = InvalidOid;     // a process serves one role, so no session state passes between roles
    Oid extension = InvalidOid; // while the worker has it locked
    Latch* latch = nullptr;
    std::optional<std::int64_t> stream;
    Time since = 0; // when it last took or finished a job
    bool is_leaving = false;
};

// Holds the board's lock for a scope, in which nothing may raise a server error.
class JobBoard {
public:
    JobBoard();
    ~JobBoard();
    JobBoard(const JobBoard&) = delete;
    JobBoard& operator=(const JobBoard&) = delete;

    static void request_memory(); // while the library is being preloaded
    static bool exists();

    std::span<Job> jobs() const;
    Job* find(Oid database, std::int64_t stream) const;
    Job* add(const Job& job) const; // null when there is no room
    void remove(Job& job) const;    // moves the last job into its place

    template <typename Predicate>
    void remove_if(Predicate is_unwanted) const {
        for (std::size_t i = jobs().size(); i-- > 0;)
            if (is_unwanted(jobs()[i]))
                remove(jobs()[i]);
    }

    std::span<Seat> seats() const;
    Seat* seat(std::uint64_t ticket) const;
    Seat* seat_working_on(const Job& job) const;
    std::uint64_t new_ticket() const;

    // False if there is no room for it.
    bool request_survey(Oid database, int writer_pid) const;
    // Says once that a session's request found no room.
    bool take_missed_survey() const;

    void start_afresh(Latch* launcher) const;
    bool has_launcher() const; // false if the postmaster had no slot for it
    void wake_launcher() const;

private:
    struct SharedBoard& shared;
};

} // namespace phen

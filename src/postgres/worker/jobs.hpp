// The two things that a worker does: survey a database's schedules, and give a stream its turn.
#pragma once

#include "postgres/worker/job_board.hpp"

namespace phen {

struct Outcome {
    Time due = open_end; // never, for a job that is over
    Obstacle obstacle = Obstacle::none;
    bool has_worked = false; // so earlier failures are over
};

// Starts and commits its own transactions. `ticket` names the worker's seat.
Outcome do_job(const Job& job, std::uint64_t ticket);

} // namespace phen

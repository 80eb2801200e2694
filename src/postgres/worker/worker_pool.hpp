// The launcher's workers: it starts them, hands them jobs and sends them away.
#pragma once

#include <map>

#include "postgres/worker/job_board.hpp"

extern "C" {
#include "postmaster/bgworker.h"
}

namespace phen {

// A process that runs `function` of this library once recovery has ended, and is not restarted.
BackgroundWorker describe_process(const char* type, const char* function);

class WorkerPool {
public:
    bool is_empty() const { return handles.empty(); }

    // Vacates the seats of workers that have exited. A job that one left unfinished has failed.
    void clear_exited();

    // Sends away those that are idle, or in the way of a command such as DROP DATABASE.
    void dismiss_unwanted();

    // Call it for the job that has waited longest first, so that all get turns when slots are few.
    void assign(const Job& job);

    void terminate_all();

private:
    bool start_worker(const Job& job);

    std::map<std::uint64_t, BackgroundWorkerHandle*> handles; // by ticket
};

} // namespace phen

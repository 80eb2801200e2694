// Shares a large batch among PostgreSQL's parallel workers. They read slices of time, then exchange what they
// found and each evaluate some of the entities. They see the leader's snapshot and write nothing, so the
// batch still commits as one transaction.
#pragma once

#include "postgres/batch/recognition.hpp"

namespace phen {

struct ParallelBatch {
    const Scan& scan; // of all the plan's divisions, or of the repair under way
    Time after;       // the slices are between this and the scan's end
    int workers;
    std::int64_t most_rows;   // after which a worker gives up
    Recognition* recognition; // if the entities are to be evaluated too
};

// As read_input(). It works when no worker can be started, too.
std::optional<Reading> run_in_parallel(BatchContext& context, const ParallelBatch& batch,
                                       const KeepGoing& keep_going);

} // namespace phen

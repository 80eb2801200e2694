// Works through a stream's queue of repairs. A short one is done in a single transaction. A long one stops
// after each batch, so that the caller can commit.
#pragma once

#include "postgres/batch/batching.hpp"
#include "postgres/run/survey.hpp"

namespace phen {

// Returns whether the queue is empty.
bool work_on_repairs(const Workplace& work, Batcher& batcher);

} // namespace phen

// Tries a batch until it works. What evaluation needs cannot be told from the rows, so one that runs out of
// memory is tried again smaller. Parallel workers cannot skip a row, so one that may is tried again alone.
#pragma once

#include "postgres/batch/batching.hpp"
#include "postgres/run/survey.hpp"

namespace phen {

// Each try has a context of its own, and a subtransaction.
void with_retries(const Workplace& work, Batcher& batcher, const std::function<void(BatchContext&)>& batch);

} // namespace phen

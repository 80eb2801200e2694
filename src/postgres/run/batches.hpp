// What evaluation needs cannot be told from the rows, so a batch that runs out of memory is tried again
// smaller.
#pragma once

#include "postgres/batch/batching.hpp"

namespace phen {

// Each try has a context of its own, and a subtransaction.
void with_retries(Stream& stream, const CompiledStream& compiled, Batcher& batcher,
                  const std::function<void(BatchContext&)>& batch);

} // namespace phen

// Whether parallel workers may take part in a batch, and how many would pay.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"

namespace phen {

// For a batch of about this many rows. None, if anything in the stream is not safe in a worker.
int useful_workers(Stream& stream, const CompiledStream& compiled, double rows);

} // namespace phen

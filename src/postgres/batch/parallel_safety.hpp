// Whether parallel workers may take part in a batch, and how many would pay.
#pragma once

#include "postgres/conditions/program.hpp"

namespace phen {

// For a batch of about this many rows. None, if anything in the stream is not safe in a worker.
int useful_workers(const Program& program, double rows);

} // namespace phen

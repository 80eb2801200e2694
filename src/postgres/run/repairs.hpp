// Brings a stream's past up to date, before its clock moves on.
#pragma once

#include "postgres/run/replay.hpp"

namespace phen {

// Computes new and changed definitions over past input, and repairs what late input has changed. With
// `refresh_from`, it recomputes everything from then too.
void repair_past(BatchContext& context, std::optional<Time> refresh_from, RowCounts& counts);

} // namespace phen

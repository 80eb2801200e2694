// Answers a preview of a recent range from the tables of other definitions, at a cost that does not grow with
// the stream's history.
#pragma once

#include "postgres/questions/evidence.hpp"

namespace phen {

// The results of a narrowed plan's definition. Those that end from `since` on are whole and exact, and any
// other may be wrong. Gives nothing unless they follow from such rows of the tables in `current` alone.
std::optional<Table> results_from_tables(BatchContext& context, const PartOperands& operands,
                                         const std::set<std::size_t>& current, Time since);

} // namespace phen

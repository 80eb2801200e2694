// The dependency graph of a stream's statements.
#pragma once

#include "language/plan.hpp"

namespace phen {

// Sorts statements by level, keeping their order within one, and notes what each depends on. Inputs are at
// level 0. Refuses repeated names and cycles.
std::vector<Phenomenon> arrange_by_level(std::vector<Statement> statements);

} // namespace phen

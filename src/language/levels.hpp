// The dependency graph of a stream's statements.
#pragma once

#include "language/plan.hpp"

namespace phen {

// Sorts statements by level, keeping their order within one, and notes what each depends on. Inputs are at
// level 0. Refuses repeated names and cycles.
std::vector<Phenomenon> arrange_by_level(std::vector<Statement> statements);

// For each phenomenon, whether it is one of `definitions` or lies beneath one.
std::vector<bool> used_by(const std::vector<Phenomenon>& phenomena,
                          const std::vector<std::size_t>& definitions);

// The inputs with time that lie beneath a definition.
std::vector<std::size_t> inputs_under(const std::vector<Phenomenon>& phenomena, std::size_t definition);

} // namespace phen

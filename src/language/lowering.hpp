// Cuts checked definitions into the nodes of a division.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

namespace phen {

// Adds an output for each of `definitions`, and the nodes that they need. Equal parts share a node.
void lower(Division& division, const std::vector<std::size_t>& definitions, Plan& plan, Resolver& resolver);

} // namespace phen

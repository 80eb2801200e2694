// Cuts checked definitions into the nodes of a division.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

#include <map>

namespace phen {

// For each part of a definition's body that can be evaluated alone, the node that it became.
using PartOperands = std::map<const Expression*, Operand>;

// Adds an output for each of `definitions`, and the nodes that they need. Equal parts share a node.
PartOperands lower(Division& division, const std::vector<std::size_t>& definitions, Plan& plan,
                   Resolver& resolver, const Beginnings& beginnings = {});

// A node's free variables in the order they are met, so that their names and numbers play no part.
std::vector<Variable> columns_of(const Expression& expression, const std::vector<Operand>& operands);

// A node for any part of a definition's body, which belongs to no division, and has no columns.
PlanNode node_for_part(const Expression& part, std::size_t definition, const PartOperands& operands);

} // namespace phen

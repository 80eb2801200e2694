// From statements to a plan.
#pragma once

#include "language/lowering.hpp"

namespace phen {

// Takes all of a stream's statements. Throws DefinitionError, or what the resolver throws.
Plan compile(std::vector<Statement> statements, Resolver& resolver, Clock clock,
             const Beginnings& beginnings = {}, const EntityColumns& entity_columns = {});

// Lays the plan out again as if every other definition were hidden: one division, with one output.
PartOperands narrow_to(Plan& plan, std::size_t definition, Resolver& resolver);

} // namespace phen

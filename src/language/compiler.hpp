// From statements to a plan.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

namespace phen {

// Takes all of a stream's statements. Throws DefinitionError, or what the resolver throws.
Plan compile(std::vector<Statement> statements, Resolver& resolver, Clock clock);

} // namespace phen

// From a definition's syntax to its checked expression.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

namespace phen {

// Fills in the definition's variables, columns and body. All lower levels must have been checked.
void check_definition(Plan& plan, Phenomenon& definition, Resolver& resolver, Clock clock);

} // namespace phen

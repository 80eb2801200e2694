// Where each variable gets its values, and where "for some value" applies to it.
#pragma once

#include "language/plan.hpp"

namespace phen {

// Sets `uses` and `gives` from those of the parts.
void note_variables(Condition& condition);
void note_variables(Expression& expression);

// Sets `free` and `locals` throughout, and orders conditions so that each follows those it needs.
// Refuses a variable that nothing gives values to.
void assign_scopes(Phenomenon& definition, std::vector<Diagnostic>& warnings);

} // namespace phen

// Solves the condition of one `with` form. Each measure in it is a variable, which is bound here, perhaps to
// NULL.
#pragma once

#include "engine/reckoner.hpp"

#include "postgres/conditions/goal.hpp"

namespace phen {

// `goal` is the form's condition. `scratch` is reset for each solving.
std::unique_ptr<Reckoner> make_reckoner(const Plan& plan, const PlanNode& node, const Expression& form,
                                        Goal& goal, const GoalSources& sources, MemoryContext scratch);

} // namespace phen

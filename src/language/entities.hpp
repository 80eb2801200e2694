// Finds the variable that divides each definition's work, such as the vessel.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

namespace phen {

// A head variable divides a definition when it is in every atom that has time, and always meets the same
// column of each input. Gives each input one such column, favouring those that divide most definitions, and
// returns for each phenomenon the head variable that agrees with the choice, if one does.
std::vector<std::optional<Variable>> choose_entities(std::vector<Phenomenon>& phenomena, Resolver& resolver,
                                                     const EntityColumns& fixed = {});

} // namespace phen

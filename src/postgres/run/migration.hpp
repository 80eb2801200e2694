// A definition is computed in each division that needs it, and a change to another definition can give it a
// new one. Rows before the horizon cannot be read again, so its stored state is copied across.
//
// Say `waiting(Vessel, Port)` is stored for each vessel, and `congested(Port)` is then defined over it. That
// has no vessel, so the undivided division needs `waiting` too. Every vessel's share is merged into that
// division's memory and history, and a wait that began before the horizon is counted. A copy the other way
// parts the rows by their entity.
#pragma once

#include "postgres/run/survey.hpp"

namespace phen {

// For definitions whose text is the same. It comes before beginnings are chosen, and may compile the stream
// again.
void migrate_definitions(const Workplace& work);

// For those with a new text, once their beginnings are chosen: what the old text gave.
void migrate_old_results(const Workplace& work);

} // namespace phen

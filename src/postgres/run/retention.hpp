// What phen_retain has runs do.
#pragma once

#include "postgres/run/survey.hpp"

namespace phen {

// Moves the horizons, drops what phen stored for the time before them, and purges. No repair may be waiting.
// A scheduled run warns of what it cannot purge only when the horizons move.
void apply_retention(const Workplace& work, bool is_scheduled);

} // namespace phen

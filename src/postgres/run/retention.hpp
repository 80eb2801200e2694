// What phen_retain has runs do.
#pragma once

#include "postgres/run/survey.hpp"

namespace phen {

// Moves the horizons, and drops what phen stored for the time before them. No repair may be waiting.
void apply_retention(const Workplace& work);

} // namespace phen

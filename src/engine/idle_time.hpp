// An entity's working memory is left alone while nothing happens to it, so it may be far behind the window.
#pragma once

#include "engine/memory.hpp"

namespace phen {

// Moves it on to the window's start: what held at its last query has held since. `reach` is the division's.
void bring_up_to(WorkingMemory& memory, Time window_start, Duration reach);

} // namespace phen

// Standard input as it arrives.
#pragma once

#include "load/bytes/input.hpp"

namespace phen::load {

// After a request to stop it ends with the last whole line that is waiting.
Input open_feed();

} // namespace phen::load

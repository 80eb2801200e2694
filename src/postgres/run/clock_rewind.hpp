// phen_rewind's change to the clock.
#pragma once

#include "postgres/run/survey.hpp"

namespace phen {

// Sets the clock back, and queues the repairs that take the stream there. No other may be waiting.
void set_clock_back(const Workplace& work, Time until);

} // namespace phen

// Between PostgreSQL's date and time types and the engine's microseconds.
#pragma once

#include "algebra/span.hpp"

#include <string>

#include "postgres/server/server.hpp"

extern "C" {
#include "utils/timestamp.h"
}

namespace phen {

// A day is 24 hours. Refuses months, negative lengths and absurd ones, calling the interval `what`.
Duration duration_of(const Interval* interval, const char* what);

// Rounds down to a tick, counting ticks from the Unix epoch. A tick of zero changes nothing.
Time floor_to_tick(Time time, Duration tick);
Time ceil_to_tick(Time time, Duration tick);

// Maps times that no timestamp can hold to the infinities.
Time as_timestamp(Time time);

std::string time_text(Time time);

} // namespace phen

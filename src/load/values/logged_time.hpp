// Finds the time in what a logger has put before or after a message.
#pragma once

#include "load/values/times.hpp"

namespace phen::load {

// The longest run of words that is a date with a time of day, or a Unix time from 2001 on. Empty if there is
// none.
std::string logged_time(std::string_view text, const TimeFormat& format);

} // namespace phen::load

// --follow: one thread reads standard input and never waits long, while another commits every second.
#pragma once

#include "load/command/options.hpp"
#include "load/command/outcome.hpp"
#include "load/database/stream.hpp"

namespace phen::load {

// Returns when the input ends or a signal asks for it, and what was read is stored or given up.
ExitStatus follow(Connection& connection, const Stream& stream, const Options& options);

} // namespace phen::load

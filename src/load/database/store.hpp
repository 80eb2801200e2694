// Moves staged reports into the stream, so that the first row for a vessel and instant wins.
#pragma once

#include "load/database/staging.hpp"

namespace phen::load {

// Starts the transaction in which one file is staged and stored.
void begin_load(Connection& connection);

// A vessel's first declaration in a file is kept even if it repeats the last one stored, as a file for the
// time between the two may follow. In a live feed it is not.
void store(Connection& connection, const Stream& stream, const Staged& staged, bool is_live, Tally& tally);

} // namespace phen::load

// Moves staged reports into the stream, so that the first row for a vessel and instant wins.
#pragma once

#include "load/database/staging.hpp"
#include "load/database/stream.hpp"

namespace phen::load {

// Starts the transaction in which one file is staged and stored.
void begin_load(Connection& connection);

// Drops the staging table afterwards.
void store(Connection& connection, const Stream& stream, const Staged& staged, Tally& tally);

} // namespace phen::load

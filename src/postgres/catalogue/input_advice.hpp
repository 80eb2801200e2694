// Tells users, as they declare an input, of what would otherwise make runs slow or empty without a word.
#pragma once

#include "postgres/catalogue/stream.hpp"

namespace phen {

// Reports a large table that lacks an index on its time, and Unix times that seem to be milliseconds.
void advise_on_input(const StoredPhenomenon& stored, const Statement& input);

} // namespace phen

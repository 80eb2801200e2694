// A column called "type" may be that of the ship, of the station or of the message.
#pragma once

#include "load/columns/layout.hpp"

namespace phen::load {

void find_kinds(const Chooser& chooser, Layout& layout);

// Each kind of record may give its message type under a key of its own, which no ship's record has.
void add_message_columns(const Table& table, Layout& layout);

// The table with only the sampled rows that ships sent, if it has any. A base station's message has a time
// where a ship's has none, and a weather report has a position.
Table rows_from_ships(const Table& table);

} // namespace phen::load

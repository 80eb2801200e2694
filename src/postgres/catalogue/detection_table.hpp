// The shape of a definition's table.
#pragma once

#include "postgres/catalogue/stream.hpp"

namespace phen {

// Keeps the table if its columns are still right, and otherwise replaces it with an empty one, which has
// what users added to the old.
void ensure_table(const Stream& stream, StoredPhenomenon& stored, const Phenomenon& definition);

// Drops tables and views together. `hint` takes the place of the server's advice to use DROP ... CASCADE.
void drop_relations(const std::vector<Oid>& relations, bool cascade, const std::string& hint);

// Runs a DROP statement with that change of advice.
void execute_drop(const std::string& sql, const std::string& hint);

} // namespace phen

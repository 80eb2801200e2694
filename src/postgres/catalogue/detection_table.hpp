// The shape of a definition's table.
#pragma once

#include "postgres/catalogue/stream.hpp"

namespace phen {

// Keeps the table if its columns are still right, and otherwise replaces it with an empty one, which has
// what users added to the old.
void ensure_table(const Stream& stream, StoredPhenomenon& stored, const Phenomenon& definition);

// The columns of the head.
std::vector<std::string> head_names(Oid table);

// Tells subscribers that its table, if it has one, is about to be dropped.
void withdraw_detections(const Stream& stream, const StoredPhenomenon& stored);

// Drops tables and views together. `hint` takes the place of the server's advice to use DROP ... CASCADE.
void drop_relations(const std::vector<Oid>& relations, bool cascade, const std::string& hint);

// Runs a DROP statement with that change of advice.
void execute_drop(const std::string& sql, const std::string& hint);

} // namespace phen

// The proof that servers which each hold some of the entities find, together, what one server would.
#pragma once

#include "language/plan.hpp"

#include <functional>
#include <map>

namespace phen {

// For each input whose rows are spread over the shards, the argument that places a row. Equal values of these
// arguments must be on one shard, across inputs too. Every shard has all rows of the static inputs.
using ShardColumns = std::map<std::size_t, std::size_t>;

// Names a function in the SQL that may read tables, and so answer differently on each shard.
using FindTableReader = std::function<std::optional<std::string>(const SqlExpression&)>;

// Returns the phenomena that do not divide, each with a reason that continues a sentence after its name.
//
// A definition divides if one head variable is in every atom that has time, at a column that divides the
// atom's phenomenon. A formula is evaluated separately for each value of that variable, so a value needs the
// rows of its own shard alone. And every operator gives nothing from nothing, so no other shard finds it.
std::map<std::size_t, std::string> find_undivided(const std::vector<Phenomenon>& phenomena,
                                                  const ShardColumns& inputs,
                                                  const FindTableReader& find_table_reader);

} // namespace phen

// The foreign tables through which a coordinator reaches its shards' rows.
#pragma once

#include "postgres/shards/sharded_stream.hpp"

namespace phen {

// The SERVER and OPTIONS of a foreign table over the shard's relation of the same name as `relation`.
std::string foreign_clause(const std::string& server_name, Oid relation, bool is_written);

// A free name for that foreign table, in the relation's schema.
std::string foreign_name(Oid relation, int shard_number);

// Each detection table stays where it is, with its grants and users' views, and gets a child on each shard.
void attach_detections(const Stream& stream, const Sharding& sharding);

// Drops the children, which would keep phen_define and phen_undefine from dropping their parents.
void detach_detections(const Stream& stream);

// The detection tables whose child on that server was dropped or disinherited.
std::vector<std::string> tables_detached_from(const Stream& stream, const std::string& server_name);

// Makes foreign tables over the view's namesake on each shard, and returns a query of all their rows.
std::string gather_view(const Sharding& sharding, Oid view);

} // namespace phen

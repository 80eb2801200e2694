// A source of timed rows is hash partitioned on the coordinator, with one foreign partition on each shard.
#pragma once

#include "postgres/shards/sharded_stream.hpp"

namespace phen {

struct HashKey {
    std::string column;
    std::string type;
    // Equal values go to one partition number in all tables that agree on these.
    Oid family = InvalidOid;
    Oid collation = InvalidOid;
};

// Nothing unless the table is hash partitioned by one column, according to that column's own equality.
std::optional<HashKey> hash_key_of(Oid table);

// Makes the partitions, and their tables on the shards, if there are none. Otherwise it checks both.
void ensure_partitions(Oid table, const Sharding& sharding, Shards& shards);

} // namespace phen

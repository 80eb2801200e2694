// Makes the shards match the coordinator. It compares and mends, and keeps no record of steps, so after a
// failure anywhere the same call can be made again.
#pragma once

#include "postgres/shards/shard_plan.hpp"

namespace phen {

// Opens a transaction on each shard. No shard changes unless commit() is reached.
class ShardUpdate {
public:
    // With `cascade`, what is removed from a shard takes the objects that depend on it there.
    explicit ShardUpdate(const std::string& name, bool cascade = false);

    Shards& shards() { return *connections; }
    void commit() { shards().run("COMMIT"); }

    Stream stream;
    ShardPlan plan;

private:
    std::optional<Shards> connections; // opened only once the plan holds
};

// Drops the stream and its copies on every shard. The sources of timed rows stay.
void drop_parts(const Stream& stream, const Sharding& sharding, bool cascade);

// For the rest of the shards' transactions. Each of the two is a list of schemas, or empty.
void use_search_path(const std::string& first, const std::string& second, Shards& shards);

} // namespace phen

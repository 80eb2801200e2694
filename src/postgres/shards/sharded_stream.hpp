// A stream on a coordinator. It has definitions and tables, but never runs: each shard has a stream of the
// same name, which does.
#pragma once

#include <deque>

#include "postgres/catalogue/stream.hpp"
#include "postgres/shards/shard_connection.hpp"

namespace phen {

// Shard n's ids are n followed by twelve digits. With this many shards they are exact as doubles too.
inline constexpr std::int64_t ids_per_shard = 1'000'000'000'000;
inline constexpr std::size_t max_shards = 1000;

struct Sharding {
    std::vector<std::string> servers;
    std::vector<std::string> leave_out;
};

bool is_sharded(const std::string& stream);
std::optional<Sharding> find_sharding(const Stream& stream);
Sharding read_sharding(const Stream& stream);
void store_sharding(const Stream& stream, const Sharding& sharding);

// A rollback on the coordinator could not undo what the shards have committed.
void refuse_transaction_block(const Stream& stream);

// Refuses a stream of that name that is not this shard's part.
bool has_part(ShardConnection& shard, const Stream& stream);
void require_part(ShardConnection& shard, const Stream& stream);

// Makes the part if there is none, gives it the stream's settings, and locks it against its worker.
void ensure_part(ShardConnection& shard, const Stream& stream);

// Connections to all shards, as the present role.
class Shards {
public:
    explicit Shards(const Sharding& sharding);

    auto begin() { return connections.begin(); }
    auto end() { return connections.end(); }

    // The shards work side by side.
    void run(const std::function<std::string(const ShardConnection&)>& statement_for);
    void run(const std::string& statement);

private:
    std::deque<ShardConnection> connections;
};

// The latest of the shards' query times.
Time newest_clock(Shards& shards, const Stream& stream);

// Values as SQL of their exact types.
std::string text_constant(const std::string& text);
std::string interval_constant(std::optional<Duration> duration);
std::string time_constant(std::optional<Time> time);

} // namespace phen

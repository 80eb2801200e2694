// Each shard has a copy of every static input, as a table in the stream's schema.
#pragma once

#include "postgres/shards/shard_columns.hpp"
#include "postgres/shards/sharded_stream.hpp"

namespace phen {

struct StaticCopy {
    std::string name; // on the shards
    std::vector<TableColumn> columns;
    std::string rows; // a query on the coordinator
};

// A source in the stream's own schema keeps its name and all its columns, for views that use it. Of any
// other, only what the input reads is copied.
StaticCopy plan_copy(Stream& stream, const Phenomenon& input);

// If any shard has other rows, gives all of them the rows of one reading.
void copy_to_shards(const Stream& stream, const StaticCopy& copy, Shards& shards);

void drop_other_copies(const Stream& stream, const std::vector<StaticCopy>& wanted, bool cascade,
                       ShardConnection& shard);

} // namespace phen

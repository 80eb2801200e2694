// How a source's rows are spread over files and partitions, which tells of purges that fire no trigger.
#pragma once

#include "algebra/span.hpp"

#include <span>

#include "postgres/server/guard.hpp"

namespace phen {

// The exclusive or of a hash of each table's file.
std::int64_t checksum_of_files(std::span<const Oid> tables);

// The lowest bound, if the view's source is partitioned by range of its time. Otherwise the distant past.
Time start_of_time_partitions(Oid view, std::size_t arguments);

} // namespace phen

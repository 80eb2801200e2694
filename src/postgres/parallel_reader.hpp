// Shares the reading of a large batch among PostgreSQL's parallel workers. They see the leader's snapshot and
// write nothing, so the batch still commits as one transaction.
#pragma once

#include "postgres/reader.hpp"

namespace phen {

// How many workers would help to read about this many rows: none, if anything in the stream is not safe in
// one.
int useful_workers(const Program& program, double rows);

// As read_input(), with the events between `after` and the scan's end cut into slices of time. It works when
// no worker can be started, too. A worker gives up after `most_rows`.
std::optional<Reading> read_input_in_parallel(Program& program, const Scan& scan, Time after, int workers,
                                              std::int64_t most_rows, const KeepGoing& keep_going);

} // namespace phen

// Reads a large range of an index by the table's pages. Rows that arrive in order of time lie together, and
// an index scan still pins and locks their page for each one. It also sweeps through shared buffers, pushing
// out the pages that the run is about to write, where a scan of pages keeps to a small ring.
#pragma once

#include "postgres/server/sql.hpp"

namespace phen {

// As execute(), for a query that selects columns, and compares one column once with each argument. It may
// visit other rows of the same pages too, so the caller must compare again.
void execute_by_pages(const std::string& sql, const SqlValues& arguments, const RowVisitor& visit);

} // namespace phen

// A relation's columns, for making its like on a shard or over one.
#pragma once

#include "postgres/server/sql.hpp"

namespace phen {

struct TableColumn {
    std::string name; // quoted
    std::string type; // with its collation
    std::string constraints;
};

// Those that the present role may read. Types are qualified unless they are on the search path.
std::vector<TableColumn> readable_columns(Oid relation);

// As in CREATE TABLE, in parentheses.
std::string column_list(const std::vector<TableColumn>& columns, bool with_constraints = false);

} // namespace phen

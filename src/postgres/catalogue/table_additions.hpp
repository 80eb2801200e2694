// What users have added to a detection table, read as statements that would add it to the table's successor.
#pragma once

#include "postgres/server/sql.hpp"

namespace phen {

struct Addition {
    std::string description; // such as: index "by_port"
    std::string sql;         // empty if no statement could bring it back
    std::string obstacle;    // why it must not be tried, or empty
    std::string stand_in;    // for a policy that hides rows, one that hides them all
};

struct TableAdditions {
    std::vector<Addition> in_order;
    std::vector<std::string> row_security; // statements that must not fail
};

struct HeadChange {
    std::vector<std::string> old_columns;
    std::vector<std::string> new_columns;
};

// The caller holds an exclusive lock on the table, and acts as its successor's owner with no schemas.
TableAdditions read_additions(Oid table, const HeadChange& head);

} // namespace phen

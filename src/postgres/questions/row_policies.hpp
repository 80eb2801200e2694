// Judges a detection that is no longer in its table as the table's grants and policies would.
#pragma once

#include "postgres/server/sql.hpp"

namespace phen {

// A condition that is true if the current role may select a row with the columns in `json`, which is SQL.
// `shown` are the columns that it would see. The condition must run with the present search path.
std::string may_select_sql(Oid table, const std::vector<std::string>& shown, const std::string& json);

} // namespace phen

// Gives a new detection table what users had added to the one that it replaces.
#pragma once

#include "postgres/catalogue/table_additions.hpp"

namespace phen {

// Acts with the current role's rights, and warns of each addition that it cannot make.
void carry_over(const TableAdditions& additions, Oid table);

} // namespace phen

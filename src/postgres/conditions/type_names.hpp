// What types are called, whatever the session's settings.
#pragma once

#include <string>

#include "postgres/server/guard.hpp"

namespace phen {

// With its schema, and quoted only where it must be. A rename changes it.
std::string printed_name(Oid type);

// How its values are written as text: a built-in type's own name, and for others their class, as in "enum",
// "range of int4" or "input geometry_in". Renames, moves and restores do not change it.
std::string encoding_of(Oid type);

} // namespace phen

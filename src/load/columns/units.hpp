// Finds the units of a table's numbers, from the options, the names and the sample.
#pragma once

#include "load/columns/layout.hpp"

namespace phen::load {

// Throws if the positions cannot be degrees.
void find_units(const Table& table, const Format& format, Layout& layout);

} // namespace phen::load

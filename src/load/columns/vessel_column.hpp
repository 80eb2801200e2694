// Finds the column that says which vessel a row is from.
#pragma once

#include "load/columns/layout.hpp"

namespace phen::load {

// Whether a column's name leaves no doubt that it identifies vessels.
bool names_vessels_surely(const Table& table);

// Finds none if --mmsi names the vessel.
void find_vessel_column(const Chooser& chooser, Layout& layout);

} // namespace phen::load

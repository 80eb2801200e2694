// Tells the user which columns are read, and which are not.
#pragma once

#include "load/columns/layout.hpp"

namespace phen::load {

// Lines for the summary.
std::vector<std::string> describe(const Layout& layout, const Table& table);

} // namespace phen::load

// A stream's dependencies as Graphviz text.
#pragma once

#include "language/plan.hpp"

namespace phen {

// The phenomena are in order of level, and need not have been checked.
std::string draw_graph(std::string_view stream, const std::vector<Phenomenon>& phenomena);

} // namespace phen

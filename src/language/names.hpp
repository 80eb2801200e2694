// Spelling: column names, and suggestions for names that do not exist.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phen {

// PortA is port_a, and AreaID is area_id.
std::string snake_case(std::string_view variable);

// `Perhaps you meant "x".`, or nothing if no candidate is close.
std::string nearest_name_hint(std::string_view name, const std::vector<std::string>& candidates);

std::string quoted(std::string_view name);

} // namespace phen

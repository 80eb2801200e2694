// Reads reports from JSON: a value on each line, or documents of any size.
#pragma once

#include "load/bytes/input.hpp"
#include "load/reports/intake.hpp"

namespace phen::load {

// Whether a text that starts with these lines is JSON, perhaps with a logger's time before each.
bool is_json(const std::vector<std::string_view>& lines);

// `head_size` is how much of the text shows which of the two it is.
void read_json(Input& text, std::size_t head_size, Intake& intake);

} // namespace phen::load

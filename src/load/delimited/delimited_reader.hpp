// Reads reports from delimited text.
#pragma once

#include "load/bytes/input.hpp"
#include "load/reports/intake.hpp"

namespace phen::load {

// Whether `head`, the lines of a live feed so far, has a table with a row.
bool starts_table(std::string_view head, const Format& format);

// `head_size` is how much of the text shows its columns.
void read_delimited(Input& text, std::size_t head_size, Intake& intake);

} // namespace phen::load

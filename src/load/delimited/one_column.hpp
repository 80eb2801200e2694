// A spreadsheet that does not know a file's separator puts each line in one cell, and saves it in quotes.
#pragma once

#include "load/bytes/input.hpp"

namespace phen::load {

bool is_in_one_column(Input& text);

// The original lines of `text`, which must outlive the result.
Input unwrapped(Input& text);

} // namespace phen::load

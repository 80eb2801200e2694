// Tells delimited text, NMEA and JSON apart by their first lines, and names what is none of them.
#pragma once

#include "load/bytes/input.hpp"
#include "load/reports/intake.hpp"

namespace phen::load {

// Reads one file, which is no longer packed, to its end.
void read_reports(Input& bytes, Intake& intake);

} // namespace phen::load

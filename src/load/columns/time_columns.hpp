// Finds the columns that hold the time of a report.
#pragma once

#include "load/columns/candidates.hpp"

namespace phen::load {

// One column; or a date and a time of day; or year, month, day, hour, minute and perhaps second.
using TimeColumns = std::vector<Column>;

// The best first. In a sparse table, others may serve the rows that lack it. Empty if no column holds times.
std::vector<TimeColumns> find_time_columns(const Table& table, const Format& format);

// The row's time as one text, which may live in `scratch`.
std::string_view time_text(const Record& row, const TimeColumns& columns, std::string& scratch);

std::string time_label(const Table& table, const TimeColumns& columns);

} // namespace phen::load

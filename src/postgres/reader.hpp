// Reads each input once, and tests every leaf on each row as it passes.
#pragma once

#include "engine/facts.hpp"

#include "postgres/program.hpp"

namespace phen {

struct Scan {
    std::vector<const Division*> divisions;
    Time from;  // rows that end before this are not wanted
    Time until; // nor those that start after this
    Time now;   // an end after this is open
    // With a single division: only these entities.
    std::optional<std::vector<Value>> entities;
};

struct Reading {
    std::vector<FactStore> facts; // for each of the scan's divisions
    std::int64_t rows = 0;
    std::map<std::size_t, Time> oldest; // for each input, the earliest end of a row
};

// Adds the scan's choice of entities to a filter on one input.
void restrict_to_entities(Filter& rows, Program& program, std::size_t input, const Scan& scan);

// `keep_going` is asked now and then, with the number of rows so far that start after `counted_after`.
// If it says no, there is no reading.
std::optional<Reading> read_input(Program& program, const Scan& scan, Time counted_after,
                                  const std::function<bool(std::int64_t)>& keep_going);

} // namespace phen

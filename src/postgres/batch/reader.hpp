// Reads each input once, and tests every leaf on each row as it passes.
#pragma once

#include "engine/facts.hpp"

#include "postgres/batch/batch_context.hpp"

namespace phen {

struct Scan {
    std::vector<const Division*> divisions;
    Time from;  // rows that end before this are not wanted
    Time until; // nor those that start after this
    Time now;   // an end after this is open
    // With a single division: only these entities.
    std::optional<std::vector<Value>> entities;
};

Scan scan_of_all_divisions(const Plan& plan, Time from, Time until, Time now);

struct Reading {
    std::vector<FactStore> facts; // for each of the scan's divisions
    std::int64_t rows = 0;
    std::map<std::size_t, Time> oldest; // for each input, the earliest end of a row

    void note_end(std::size_t input, Time end) {
        Time& known = oldest.try_emplace(input, end).first->second;
        known = std::min(known, end);
    }
};

// Adds the scan's choice of entities to a filter on one input.
void restrict_to_entities(Filter& rows, BatchContext& context, std::size_t input, const Scan& scan);

// Is asked now and then, with the number of rows so far that start after some time, whether to go on.
using KeepGoing = std::function<bool(std::int64_t)>;

// Gives nothing if `keep_going` says no.
std::optional<Reading> read_input(BatchContext& context, const Scan& scan, Time counted_after,
                                  const KeepGoing& keep_going);

// Reads a scan piece by piece. Each method returns false if `keep_going` says no.
class Reader {
public:
    Reader(BatchContext& batch, const Scan& whole, Time after, const KeepGoing& question);

    // The rows of one input that end from `from` on, and start by `until`.
    bool read(std::size_t input, Time from, Time until);
    bool read_ticks();

    Reading reading;

private:
    bool count(Time start);

    BatchContext& context;
    const Scan& scan;
    Time counted_after;
    const KeepGoing& keep_going;
    std::int64_t counted = 0;
};

} // namespace phen

// Reads each input once, and tests every leaf on each row as it passes.
#pragma once

#include "engine/facts.hpp"

#include "postgres/batch/batch_context.hpp"
#include "postgres/catalogue/tally.hpp"

namespace phen {

struct Scan {
    std::vector<const Division*> divisions;
    Time from;  // rows that end before this are not wanted
    Time until; // nor those that start after this
    Time now;   // an end after this is open
    // With a single division: only these entities, and only the leaves among these nodes.
    std::optional<std::vector<Value>> entities;
    NodeSet nodes{};
    bool respects_horizons = false;
    // Whether the clock moves to `until`, so that the rows which the window leaves behind must be counted.
    bool moves_clock = false;
    // Whether the values of sampled columns go beside the facts, and not in their keys.
    bool takes_samples = false;
};

Scan scan_of_all_divisions(const Plan& plan, Time from, Time until, Time now);

// The inputs that it reads, as places in the plan.
std::vector<std::size_t> inputs_of(const Scan& scan);

struct Reading {
    std::vector<FactStore> facts; // for each of the scan's divisions
    std::int64_t rows = 0;
    std::map<std::size_t, DayCounter> left_behind; // by input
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

// What a repair means for the plan in hand. Every process that takes part works out the same.
#pragma once

#include "engine/differences.hpp"
#include "engine/rewind.hpp"

#include "postgres/batch/reader.hpp"
#include "postgres/catalogue/repair_queue.hpp"

namespace phen {

struct RepairPass {
    // The plan must have the repair's division.
    RepairPass(Stream& stream, const Plan& plan, const Repair& planned);

    // Where the repair takes an entity whose input changed at this time.
    Time rewind_time(Time changed_from) const;

    // Of an entity of which nothing is stored.
    Checkpoint blank_checkpoint(BatchContext& context) const;

    // The rows that are left to read.
    Scan scan(BatchContext& context) const;

    const Repair& repair;
    const Division& division;
    RepairScope scope;
    std::vector<Comparison> comparisons; // for each output
    Duration tick;
};

const Division& division_named(const Plan& plan, const std::string& name);

// For each node, whether nothing is stored of it.
std::vector<bool> new_nodes(const Stream& stream, const Division& division);

} // namespace phen

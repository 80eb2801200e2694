// Finds what has happened to the inputs since the last batch, moves their horizons, and queues the repairs.
#pragma once

#include "postgres/batch/quiet_entities.hpp"
#include "postgres/catalogue/repair_queue.hpp"
#include "postgres/conditions/compiled_stream.hpp"
#include "postgres/run/findings.hpp"

namespace phen {

// All that one of a run's transactions works with.
struct Workplace {
    Stream& stream;
    CompiledStream& compiled;
    RepairQueue& repairs;
    RowCounts& counts;
    InexactRepairs& inexact;
    QuietEntities& quiet;
};

// Returns whether a static input has changed, so that an entity with no new rows may have new results.
bool survey_inputs(const Workplace& work, std::optional<Time> refresh_from);

// Queues a repair for all entities, in every division that uses the input.
void repair_users_of(const Workplace& work, std::size_t input, Time from);

} // namespace phen

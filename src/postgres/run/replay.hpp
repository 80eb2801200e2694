// Recomputes the past: for late input, for a changed definition, and for phen_refresh. It rewinds entities,
// reads their input again up to the query time, and corrects the tables, all in the caller's transaction.
#pragma once

#include "postgres/batch/batch_context.hpp"
#include "postgres/run/reconciler.hpp"

namespace phen {

struct Replay {
    std::size_t division = 0;
    // Entities with the time from which each may have changed, or else all of them, from `changed_from`.
    std::optional<std::map<std::string, Time>> entities;
    Time changed_from = distant_past;
    std::vector<InputPast> inputs;      // for each phenomenon
    std::vector<Protection> protection; // for each output
    bool discards_damage = false;
};

struct RowCounts {
    std::int64_t read = 0;
    std::int64_t skipped = 0;
    std::int64_t late = 0;
    std::int64_t written = 0;
};

// Warns of each repair that needed purged rows, and counts it in the catalogue.
void replay(BatchContext& context, const Replay& request, RowCounts& counts);

} // namespace phen

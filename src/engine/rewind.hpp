// Rebuilds an entity's working memory as it was at an earlier time. It uses the history and no input, so it
// works when the input before that time has been deleted.
#pragma once

#include "engine/query.hpp"

namespace phen {

struct RewindRequest {
    // Input may differ from this time on.
    Time changed_from;
    bool is_repair; // because a row arrived or changed there
    // Where the stream's window starts now.
    Time window_start;
    // For each phenomenon that is an input: its oldest remaining row if older ones were deleted, and
    // otherwise distant_past.
    std::vector<Time> purged_before;
};

struct Checkpoint {
    WorkingMemory memory;
    // Takes the place of all the entity's history.
    History history;
    // Input must be given again from this time.
    Time restart;
    // For each output: later queries will give every detection that ends from this time on.
    std::vector<Time> unsettled_ends;
};

Checkpoint rewind(const Engine& engine, WorkingMemory memory, History history, const RewindRequest& request);

} // namespace phen

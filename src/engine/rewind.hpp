// Rebuilds an entity's working memory as it was at an earlier time. It uses the history and no input, so it
// works when the input before that time has been deleted.
#pragma once

#include "engine/query.hpp"
#include "engine/reach.hpp"

namespace phen {

struct RewindRequest {
    // Input may differ from this time on.
    Time changed_from;
    // Where the stream's window starts now.
    Time window_start;
    // For each phenomenon.
    std::vector<InputPast> inputs;
};

// The part of a detection table that later queries decide.
struct Undecided {
    Time ends_from;     // they give the detections that end from this time on
    Time complete_from; // but before this time, only those that the remaining rows show
};

struct Checkpoint {
    WorkingMemory memory;
    // Takes the place of all the entity's history.
    History history;
    // Input must be given again from this time.
    Time restart;
    // For each output.
    std::vector<Undecided> undecided;
    bool needs_purged_rows = false;
};

Checkpoint rewind(const Engine& engine, const WorkingMemory& present, History history, RewindRequest request);

} // namespace phen

// The writer's side of tracking.
//
// Rows are noted by the triggers' WHEN clauses, which then say no: nothing is queued, so COPY keeps its
// speed, and the server maps renamed and partitioned columns for us. Anybody can call those functions, so a
// transaction's notes count only once a real trigger on the source has fired to confirm them.
#pragma once

namespace phen {

// Writes this transaction's notes to the log. It happens by itself at commit.
void store_pending_notes();

} // namespace phen

// The one process that finds every database's schedules and has workers follow them. It is attached to no
// database, so it is never in the way of one.
#pragma once

namespace phen {

// Does nothing unless the library is being preloaded.
void register_launcher();

} // namespace phen

// A change to a static input can begin or end a state for an entity that has no new rows.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"

namespace phen {

// Whether a static input that is tested on intervals, such as `stopped(V) and vessel_type(V, fishing)`,
// differs from when this was last called. Other static inputs matter only when an instant arrives, and are
// not read.
bool have_static_inputs_changed(Stream& stream, const CompiledStream& compiled);

} // namespace phen

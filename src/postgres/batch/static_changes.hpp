// Static inputs have no triggers, since most are views. A run tells a change by a checksum of their rows.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"

namespace phen {

// Those that definitions use, and that differ from when this was last called on a stream that had run.
std::vector<std::size_t> changed_static_inputs(Stream& stream, const CompiledStream& compiled);

} // namespace phen

// Lets a stream keep tables of its own in step with its detections, as phen_maritime does with tracks.
#pragma once

#include "postgres/catalogue/stream.hpp"

namespace phen {

// Calls _after_batch(query_time, horizon) in the stream's schema, if there is one. The current role must be
// the stream's owner.
void call_after_batch(const Stream& stream);

} // namespace phen

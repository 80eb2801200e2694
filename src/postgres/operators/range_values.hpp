// Between spans and PostgreSQL's ranges, multiranges and arrays. Values are made in the current memory
// context.
#pragma once

#include "algebra/span.hpp"

#include <optional>

#include "postgres/server/server.hpp"

namespace phen {

// Only end points count. An empty range has no span, and neither has one that starts at infinity.
std::optional<Span> span_of_range(Datum range);

// These keep the order and the repeats of their input, and leave out NULL and whatever has no span.
Spans spans_of_range_array(Datum array);
Spans spans_of_multirange(Datum multirange);
Spans instants_of_timestamp_array(Datum array);

// An interval becomes [a,b), without the bounds that are infinite, and an instant becomes [t,t].
Datum range_of(Span span);
Datum range_array_of(SpanView spans);

} // namespace phen

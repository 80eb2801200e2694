// The operators that give instants and states. Each takes time linear in its operands.
#pragma once

#include "algebra/span.hpp"

namespace phen {

// These two take spans in any order.
void sort_unique(Spans& spans);
void coalesce(Spans& spans);

Spans either_instants(SpanView left, SpanView right);
Spans common_instants(SpanView left, SpanView right);
Spans instants_except(SpanView left, SpanView right);
Spans instants_in(SpanView instants, SpanView state);
Spans starts_of(SpanView state);
Spans ends_of(SpanView state);

// Each span ends so much later. Those that then overlap or touch merge, and any of no length is dropped.
Spans prolong(SpanView spans, Duration length);

Spans maximal_range(SpanView starts, SpanView ends);
Spans minimal_range(SpanView starts, SpanView ends);
Spans state_union(SpanView left, SpanView right);
Spans state_intersection(SpanView left, SpanView right);

// Stays `tick` clear of `right`. Pieces that start after the query time are the caller's to drop.
Spans state_complement(SpanView left, SpanView right, Duration tick);

bool gap_passes(Duration actual, GapTest test, Duration gap);

// Every run comes back closed: whether the last is still open depends on the query time.
Spans iterate(SpanView instants, GapTest test, Duration gap);

// An open span passes only `greater`, once it has lasted `limit` at `now`: never, if that is distant_past.
Spans filter_length(SpanView spans, LengthTest test, Duration limit, Time now);

} // namespace phen

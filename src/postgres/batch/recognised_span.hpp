// A row's times as recognition sees them.
#pragma once

#include <algorithm>

#include "postgres/catalogue/stream.hpp"
#include "postgres/server/times.hpp"

namespace phen {

// Nothing starts before `since`, an end after `now` is open, and both are rounded down to ticks.
inline Span as_recognised(Span span, const Stream& stream, Time now) {
    span = {std::max(span.start, stream.since), span.end > now ? open_end : span.end};
    if (stream.tick == 0)
        return span;
    return {floor_to_tick(span.start, stream.tick), floor_to_tick(span.end, stream.tick)};
}

} // namespace phen

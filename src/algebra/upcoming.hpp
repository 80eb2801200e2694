// The index behind `overlaps` and `contains`, which ask about both ends of a span at once.
#pragma once

#include "algebra/ordering.hpp"

#include <optional>

namespace phen {

// The spans that start after a time that only moves forward, in order of their ends.
class Upcoming {
public:
    // With `first_per_end`, a span stays hidden while one with the same end and an earlier start is upcoming.
    Upcoming(SpanView spans, bool first_per_end);

    void advance_to(Time time);

    // Places count all the spans, upcoming or not, by end.
    Span at(std::size_t place) const { return by_end.spans()[place]; }
    std::size_t first_place_ending_after(Time time) const;

    // The first place, from `from` on, of an upcoming span that starts before `limit`. Costs the logarithm
    // of the distance to it.
    std::optional<std::size_t> next(std::size_t from, Time limit) const;

private:
    bool shares_end_with_previous(std::size_t place) const;
    void set_start(std::size_t place, Time start);

    ByEnd by_end;
    std::size_t leaves;
    // A binary tree, laid out as a heap from index 1, of the earliest upcoming start below each node.
    std::vector<Time> earliest;
};

} // namespace phen

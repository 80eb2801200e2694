#include "algebra/operators.hpp"

#include "algebra/ordering.hpp"

#include <iterator>

namespace phen {
namespace {

// Adds to a state a span that starts no earlier than its last.
void extend(Spans& state, Span span) {
    if (!state.empty() && span.start <= state.back().end)
        state.back().end = std::max(state.back().end, span.end);
    else
        append(state, span);
}

// Takes instants in ascending order, and says which lie in a state or a set of instants.
class Membership {
public:
    explicit Membership(SpanView spans) : cursor(spans) {}

    bool holds(Time time) {
        const SpanView rest = cursor.skip([&](Span span) { return span.end < time; });
        return !rest.empty() && rest.front().start <= time;
    }

private:
    Cursor cursor;
};

template <typename Predicate>
Spans select(SpanView spans, Predicate wanted) {
    Spans result;
    for (const Span span : spans) {
        poll_interrupts();
        if (wanted(span))
            append(result, span);
    }
    return result;
}

// Calls visit(first start, last start, end) for each stretch of starts up to an end that is not also a start.
template <typename Visit>
void for_each_stretch(SpanView starts, SpanView ends, Visit visit) {
    auto start = starts.begin();
    Cursor cursor(ends);
    while (start != starts.end()) {
        const Time first = start->start;
        // Many keys with a few starts each may share one long series of ends.
        auto end = ends.end() - std::ssize(cursor.skip([&](Span span) { return span.start <= first; }));
        Time last = first;
        Time stop = first;
        for (; start != starts.end() && start->start <= stop; ++start) {
            poll_interrupts();
            last = start->start;
            while (end != ends.end() && end->start <= last)
                ++end;
            stop = end == ends.end() ? open_end : end->start;
        }
        visit(first, last, stop);
    }
}

bool length_passes(Span span, LengthTest test, Duration limit, Time now) {
    if (span.is_open())
        return test == LengthTest::greater && now != distant_past && span.start <= now &&
               length({span.start, now}) >= limit;
    switch (test) {
    case LengthTest::less:
        return length(span) < limit;
    case LengthTest::equal:
        return length(span) == limit;
    case LengthTest::greater:
        return length(span) > limit;
    }
    return false;
}

} // namespace

void sort_unique(Spans& spans) {
    put_in_order(spans.begin(), spans.end());
    spans.erase(std::unique(spans.begin(), spans.end()), spans.end());
}

void coalesce(Spans& spans) {
    if (spans.empty())
        return;
    put_in_order(spans.begin(), spans.end(),
                 [](Span first, Span second) { return first.start < second.start; });
    auto last = spans.begin();
    for (const Span span : spans) {
        if (span.start <= last->end)
            last->end = std::max(last->end, span.end);
        else
            *++last = span;
    }
    spans.erase(last + 1, spans.end());
}

Spans either_instants(SpanView left, SpanView right) {
    Spans result;
    result.reserve(left.size() + right.size());
    std::set_union(left.begin(), left.end(), right.begin(), right.end(), std::back_inserter(result),
                   interruptible());
    return result;
}

Spans common_instants(SpanView left, SpanView right) {
    return instants_in(left, right);
}

Spans instants_except(SpanView left, SpanView right) {
    Membership excluded(right);
    return select(left, [&](Span instant) { return !excluded.holds(instant.start); });
}

Spans instants_in(SpanView instants, SpanView state) {
    Membership included(state);
    return select(instants, [&](Span instant) { return included.holds(instant.start); });
}

Spans prolong(SpanView spans, Duration length) {
    Spans result;
    for (const Span span : spans) {
        const Time end = later_by(span.end, length);
        if (!result.empty() && result.back().end >= span.start)
            result.back().end = std::max(result.back().end, end);
        else if (span.start < end)
            result.push_back({span.start, end});
    }
    return result;
}

Spans starts_of(SpanView state) {
    Spans result;
    result.reserve(state.size());
    for (const Span span : state)
        result.push_back({span.start, span.start});
    return result;
}

Spans ends_of(SpanView state) {
    Spans result;
    result.reserve(state.size());
    for (const Span span : state)
        if (!span.is_open())
            result.push_back({span.end, span.end});
    return result;
}

Spans maximal_range(SpanView starts, SpanView ends) {
    Spans result;
    for_each_stretch(starts, ends,
                     [&](Time first, Time /*last*/, Time end) { append(result, {first, end}); });
    return result;
}

Spans minimal_range(SpanView starts, SpanView ends) {
    Spans result;
    for_each_stretch(starts, ends, [&](Time /*first*/, Time last, Time end) {
        if (end != open_end)
            append(result, {last, end});
    });
    return result;
}

Spans state_union(SpanView left, SpanView right) {
    Spans result;
    auto first = left.begin();
    auto second = right.begin();
    while (first != left.end() || second != right.end()) {
        poll_interrupts();
        const bool left_is_next =
            second == right.end() || (first != left.end() && first->start < second->start);
        extend(result, left_is_next ? *first++ : *second++);
    }
    return result;
}

Spans state_intersection(SpanView left, SpanView right) {
    Spans result;
    auto first = left.begin();
    auto second = right.begin();
    while (first != left.end() && second != right.end()) {
        poll_interrupts();
        const Span common{std::max(first->start, second->start), std::min(first->end, second->end)};
        if (common.start < common.end)
            append(result, common);
        ++(first->end < second->end ? first : second);
    }
    return result;
}

Spans state_complement(SpanView left, SpanView right, Duration tick) {
    Spans result;
    auto hole = right.begin();
    for (Span rest : left) {
        while (rest.start < rest.end) {
            poll_interrupts();
            if (hole == right.end()) {
                append(result, rest);
                break;
            }
            const Span piece{rest.start, std::min(rest.end, earlier_by(hole->start, tick))};
            if (piece.start < piece.end)
                append(result, piece);
            rest.start = std::max(rest.start, later_by(hole->end, tick));
            // A hole that reaches the end of this span may cut the next one too.
            if (rest.start < rest.end)
                ++hole;
        }
    }
    return result;
}

bool gap_passes(Duration actual, GapTest test, Duration gap) {
    switch (test) {
    case GapTest::less:
        return actual < gap;
    case GapTest::equal:
        return actual == gap;
    case GapTest::at_least:
        return actual >= gap;
    }
    return false;
}

Spans iterate(SpanView instants, GapTest test, Duration gap) {
    Spans result;
    for (std::size_t next = 1; next < instants.size(); ++next) {
        poll_interrupts();
        const Span step{instants[next - 1].start, instants[next].start};
        if (gap_passes(length(step), test, gap))
            extend(result, step);
    }
    return result;
}

Spans filter_length(SpanView spans, LengthTest test, Duration limit, Time now) {
    return select(spans, [&](Span span) { return length_passes(span, test, limit, now); });
}

} // namespace phen

#include "algebra/interrupt.hpp"
#include "algebra/operators.hpp"

#include "unit/algebra_samples.hpp"

#include <algorithm>
#include <gtest/gtest.h>

namespace phen {
namespace {

constexpr unsigned seeds = 2000;

// The state that holds from t to t + 1 wherever `holds(t)`, and for ever beyond the samples' time line.
template <typename Predicate>
Spans state_where(Predicate holds) {
    constexpr Time first = -10;
    constexpr Time last = SpanSampler::horizon + 10;
    Spans state;
    for (Time time = first; time <= last; ++time) {
        if (!holds(time))
            continue;
        if (state.empty() || state.back().end != time)
            state.push_back({time == first ? distant_past : time, time});
        state.back().end = time == last ? open_end : time + 1;
    }
    return state;
}

bool covers(const Spans& spans, Time time, Duration margin = 0) {
    return std::any_of(spans.begin(), spans.end(),
                       [&](Span span) { return span.start <= time + margin && time - margin < span.end; });
}

bool touches(const Spans& spans, Time time) {
    return std::any_of(spans.begin(), spans.end(),
                       [&](Span span) { return span.start <= time && time <= span.end; });
}

template <typename Predicate>
Spans instants_where(Predicate holds) {
    Spans instants;
    for (Time time = 0; time <= SpanSampler::horizon; ++time)
        if (holds(time))
            instants.push_back({time, time});
    return instants;
}

TEST(Operators, GiveThePapersFigure) {
    const Spans phi{{0, 2}, {3, 5}};
    const Spans psi{{1, 4}};
    EXPECT_EQ(state_union(phi, psi), (Spans{{0, 5}}));
    EXPECT_EQ(state_intersection(phi, psi), (Spans{{1, 2}, {3, 4}}));
    EXPECT_EQ(state_complement(phi, psi, 0), (Spans{{0, 1}, {4, 5}}));
}

TEST(Operators, ProlongedSpansHoldThatMuchLonger) {
    EXPECT_EQ(prolong(Spans{{0, 0}, {2, 2}, {5, 6}}, 2), (Spans{{0, 4}, {5, 8}}));
    EXPECT_EQ(prolong(Spans{{0, 9}, {1, 2}, {10, 10}, {12, open_end}}, 0), (Spans{{0, 9}, {12, open_end}}));
    EXPECT_EQ(prolong(Spans{{1, 1}}, open_end), (Spans{{1, open_end}}));
}

TEST(Operators, TouchingSpansMergeButDoNotIntersect) {
    EXPECT_EQ(state_union(Spans{{1, 2}}, Spans{{2, 3}}), (Spans{{1, 3}}));
    EXPECT_EQ(state_intersection(Spans{{1, 2}}, Spans{{2, 3}}), Spans{});
}

TEST(Operators, ComplementStaysATickClear) {
    EXPECT_EQ(state_complement(Spans{{1, 9}}, Spans{{4, 6}}, 1), (Spans{{1, 3}, {7, 9}}));
    EXPECT_EQ(state_complement(Spans{{1, 4}}, Spans{{4, 6}}, 1), (Spans{{1, 3}}));
}

TEST(Operators, ComplementDoesNotOverflow) {
    const Spans always{{distant_past, open_end}};
    EXPECT_EQ(state_complement(always, Spans{{distant_past + 1, open_end - 1}}, 5), Spans{});
    EXPECT_EQ(state_complement(always, Spans{{0, 1}}, 5), (Spans{{distant_past, -5}, {6, open_end}}));
}

TEST(Operators, AnEndThatIsAlsoAStartEndsNothing) {
    const Spans starts = instants_at({1, 3, 4, 8});
    const Spans ends = instants_at({0, 3, 6, 7});
    EXPECT_EQ(maximal_range(starts, ends), (Spans{{1, 6}, {8, open_end}}));
    EXPECT_EQ(minimal_range(starts, ends), (Spans{{4, 6}}));
}

TEST(Operators, AnOpenSpanHasAStartAndNoEnd) {
    const Spans state{{1, 3}, {5, open_end}};
    EXPECT_EQ(starts_of(state), instants_at({1, 5}));
    EXPECT_EQ(ends_of(state), instants_at({3}));
}

TEST(Operators, IterationJoinsSuccessiveGaps) {
    const Spans instants = instants_at({0, 1, 2, 5, 8, 12});
    EXPECT_EQ(iterate(instants, GapTest::less, 3), (Spans{{0, 2}}));
    EXPECT_EQ(iterate(instants, GapTest::equal, 3), (Spans{{2, 8}}));
    EXPECT_EQ(iterate(instants, GapTest::at_least, 3), (Spans{{2, 12}}));
    EXPECT_EQ(iterate(instants_at({distant_past + 1, open_end - 1}), GapTest::less, 3), Spans{});
}

TEST(Operators, FilterComparesLengths) {
    const Spans spans{{distant_past, 0}, {1, 2}, {1, 3}, {1, 4}};
    EXPECT_EQ(filter_length(spans, LengthTest::less, 2, 9), (Spans{{1, 2}}));
    EXPECT_EQ(filter_length(spans, LengthTest::equal, 2, 9), (Spans{{1, 3}}));
    EXPECT_EQ(filter_length(spans, LengthTest::greater, 2, 9), (Spans{{distant_past, 0}, {1, 4}}));
}

TEST(Operators, FilterPassesAnOpenSpanOnceItHasLasted) {
    const Spans open{{5, open_end}};
    EXPECT_EQ(filter_length(open, LengthTest::greater, 2, 6), Spans{});
    EXPECT_EQ(filter_length(open, LengthTest::greater, 2, 7), open);
    EXPECT_EQ(filter_length(open, LengthTest::equal, 2, 7), Spans{});
    EXPECT_EQ(filter_length(open, LengthTest::less, 9, 7), Spans{});
    EXPECT_EQ(filter_length(Spans{{distant_past, open_end}}, LengthTest::greater, 0, distant_past), Spans{});
}

TEST(Operators, ALongSortCanBeInterrupted) {
    Spans spans;
    for (Time time = 1000; time > 0; --time)
        spans.push_back({time, time});
    interrupt_handler = [] { throw std::runtime_error("cancelled"); };
    EXPECT_THROW(sort_unique(spans), std::runtime_error);
    interrupt_handler = nullptr;
}

TEST(OperatorProperties, AnyOrderAndRepeatsAreAccepted) {
    for (unsigned seed = 0; seed < seeds; ++seed) {
        SpanSampler sample(seed);
        Spans spans = sample.intervals();
        const Spans more = sample.intervals();
        spans.insert(spans.end(), more.rbegin(), more.rend());
        Spans sorted = spans;
        Spans merged = spans;
        sort_unique(sorted);
        coalesce(merged);
        ASSERT_EQ(sorted, in_order({spans.begin(), spans.end()})) << seed;
        ASSERT_EQ(merged, state_where([&](Time time) { return covers(spans, time); })) << seed;
    }
}

TEST(OperatorProperties, StateOperatorsAgreeAtEveryTime) {
    for (unsigned seed = 0; seed < seeds; ++seed) {
        SpanSampler sample(seed);
        const Spans left = sample.state();
        const Spans right = sample.state();
        const Duration tick = sample.up_to(2);
        const auto either = [&](Time time) { return covers(left, time) || covers(right, time); };
        const auto both = [&](Time time) { return covers(left, time) && covers(right, time); };
        const auto only_left = [&](Time time) { return covers(left, time) && !covers(right, time, tick); };
        ASSERT_EQ(state_union(left, right), state_where(either)) << seed;
        ASSERT_EQ(state_intersection(left, right), state_where(both)) << seed;
        ASSERT_EQ(state_complement(left, right, tick), state_where(only_left)) << seed;
    }
}

TEST(OperatorProperties, InstantOperatorsAgreeAtEveryTime) {
    for (unsigned seed = 0; seed < seeds; ++seed) {
        SpanSampler sample(seed);
        const Spans left = sample.instants();
        const Spans right = sample.instants();
        const Spans state = sample.state();
        const auto either = [&](Time time) { return touches(left, time) || touches(right, time); };
        const auto both = [&](Time time) { return touches(left, time) && touches(right, time); };
        const auto only_left = [&](Time time) { return touches(left, time) && !touches(right, time); };
        const auto inside = [&](Time time) { return touches(left, time) && touches(state, time); };
        ASSERT_EQ(either_instants(left, right), instants_where(either)) << seed;
        ASSERT_EQ(common_instants(left, right), instants_where(both)) << seed;
        ASSERT_EQ(instants_except(left, right), instants_where(only_left)) << seed;
        ASSERT_EQ(instants_in(left, state), instants_where(inside)) << seed;
    }
}

TEST(OperatorProperties, RangesFollowTheLatestStartOrEnd) {
    for (unsigned seed = 0; seed < seeds; ++seed) {
        SpanSampler sample(seed);
        const Spans starts = sample.instants();
        const Spans ends = sample.instants();
        const Spans maximal = state_where([&](Time time) {
            while (time >= 0 && !touches(starts, time) && !touches(ends, time))
                --time;
            return touches(starts, time);
        });
        Spans minimal;
        for (const Span span : maximal)
            if (!span.is_open())
                minimal.push_back(
                    {instants_where([&](Time time) { return time < span.end && touches(starts, time); })
                         .back()
                         .start,
                     span.end});
        ASSERT_EQ(maximal_range(starts, ends), maximal) << seed;
        ASSERT_EQ(minimal_range(starts, ends), minimal) << seed;
    }
}

TEST(OperatorProperties, IterationHoldsAcrossEachGapThatPasses) {
    for (unsigned seed = 0; seed < seeds; ++seed) {
        SpanSampler sample(seed);
        const Spans instants = sample.instants();
        const Duration gap = sample.up_to(4);
        const auto test = static_cast<GapTest>(sample.up_to(2));
        const Spans expected = state_where([&](Time time) {
            const auto next = std::upper_bound(instants.begin(), instants.end(), Span{time, time});
            return next != instants.begin() && next != instants.end() &&
                   gap_passes(next->start - (next - 1)->start, test, gap);
        });
        ASSERT_EQ(iterate(instants, test, gap), expected) << seed;
    }
}

} // namespace
} // namespace phen

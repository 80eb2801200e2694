#include "algebra/interrupt.hpp"
#include "algebra/operators.hpp"
#include "algebra/relations.hpp"

#include "unit/algebra_samples.hpp"

#include <algorithm>
#include <array>
#include <gtest/gtest.h>

namespace phen {
namespace {

using Triples = std::vector<std::array<Span, 3>>;

bool nothing_between(Time from, Time to, const Spans& lefts, const Spans& rights) {
    const auto between = [&](Time time) { return from < time && time < to; };
    return std::none_of(lefts.begin(), lefts.end(), [&](Span span) { return between(span.end); }) &&
           std::none_of(rights.begin(), rights.end(), [&](Span span) { return between(span.start); });
}

Triples pairs_by_brute_force(Relation relation, const Spans& lefts, const Spans& rights) {
    Triples pairs;
    for (const auto [a, b] : lefts)
        for (const auto [c, d] : rights) {
            if (b == open_end && d == open_end)
                continue;
            const std::array<std::pair<bool, Span>, 7> table{{
                {b < c && nothing_between(b, c, lefts, rights), {a, d}},
                {b == c, {a, d}},
                {a < c && c < b && b < d, {a, d}},
                {a == c && b < d, {c, d}},
                {c < a && b == d, {c, d}},
                {a == c && b == d, {a, b}},
                {a < c && d < b, {a, b}},
            }};
            if (const auto [holds, result] = table.at(static_cast<std::size_t>(relation)); holds)
                pairs.push_back({Span{a, b}, Span{c, d}, result});
        }
    return pairs;
}

Spans operand(SpanSampler& sample, bool takes_instants) {
    switch (sample.up_to(takes_instants ? 4 : 2)) {
    case 0:
        return sample.state();
    case 3:
        return sample.instants();
    case 4: {
        const Spans instants = sample.instants();
        return either_instants(instants, sample.intervals());
    }
    default:
        return sample.intervals();
    }
}

template <typename SpanAt>
Spans generate(Time count, SpanAt span_at) {
    Spans spans;
    for (Time index = 0; index < count; ++index)
        spans.push_back(span_at(index));
    sort_unique(spans);
    return spans;
}

// Every loop polls, so the checks count the work done without timing it.
Time checks = 0;

Time checks_to_relate(Relation relation, const Spans& left, const Spans& right) {
    checks = 0;
    interrupt_handler = [] { ++checks; };
    relate(relation, left, right);
    interrupt_handler = nullptr;
    return checks;
}

TEST(Relations, HaveNames) {
    for (const Relation relation : all_relations)
        EXPECT_EQ(relation_named(relation_name(relation)), relation);
    EXPECT_EQ(relation_name(Relation::finishes), "finishes");
    EXPECT_EQ(relation_named("after"), std::nullopt);
}

TEST(Relations, BeforePairsOnlyNeighbours) {
    EXPECT_EQ(relate(Relation::before, Spans{{0, 1}, {2, 3}}, Spans{{5, 6}, {7, 8}}), (Spans{{2, 6}}));
    EXPECT_EQ(relate(Relation::before, instants_at({1, 3}), instants_at({3, 4})), (Spans{{1, 3}, {3, 4}}));
}

TEST(Relations, AResultMayBeOpen) {
    EXPECT_EQ(relate(Relation::meets, Spans{{1, 2}}, Spans{{2, open_end}}), (Spans{{1, open_end}}));
    EXPECT_EQ(relate(Relation::contains, Spans{{1, open_end}}, Spans{{2, 3}}), (Spans{{1, open_end}}));
}

TEST(Relations, TwoOpenEndsGiveNothing) {
    const Spans open{{1, open_end}, {2, open_end}};
    for (const Relation relation : all_relations)
        EXPECT_EQ(relate(relation, open, open), Spans{}) << relation_name(relation);
    EXPECT_EQ(allen_name(open[0], open[1]), std::nullopt);
}

TEST(Relations, AllThirteenAreNamed) {
    const std::vector<std::pair<Span, std::string_view>> cases{
        {{0, 1}, "before"},   {{0, 3}, "meets"},    {{0, 4}, "overlaps"},      {{0, 6}, "finished_by"},
        {{0, 9}, "contains"}, {{3, 4}, "starts"},   {{3, 6}, "equals"},        {{3, 9}, "started_by"},
        {{4, 5}, "during"},   {{4, 6}, "finishes"}, {{4, 9}, "overlapped_by"}, {{6, 9}, "met_by"},
        {{7, 9}, "after"},    {{3, 3}, "starts"},   {{6, 6}, "finishes"}};
    for (const auto& [span, name] : cases)
        EXPECT_EQ(allen_name(span, {3, 6}), name) << span;
}

TEST(Relations, WorkFollowsResultsAndNotPairs) {
    constexpr Time count = 20000;
    const Spans nested = generate(count, [](Time index) { return Span{index, 2 * count - index}; });
    const Spans same_start = generate(count, [](Time index) { return Span{0, count + index}; });
    const Spans same_end = generate(count, [](Time index) { return Span{index, 3 * count}; });
    const Spans staggered = generate(count, [](Time index) { return Span{index, 2 * count + index}; });
    EXPECT_LT(checks_to_relate(Relation::contains, nested, nested), count);
    EXPECT_LT(checks_to_relate(Relation::starts, same_start, same_start), count);
    EXPECT_LT(checks_to_relate(Relation::finishes, same_end, same_end), count);
    EXPECT_LT(checks_to_relate(Relation::overlaps, same_start, staggered), count);
    EXPECT_LT(checks_to_relate(Relation::overlaps, nested, same_end), count);
}

class RelationProperties : public testing::TestWithParam<Relation> {};

TEST_P(RelationProperties, PairsAndResultsAgreeWithBruteForce) {
    const Relation relation = GetParam();
    for (unsigned seed = 0; seed < 3000; ++seed) {
        SpanSampler sample(seed);
        const Spans left = operand(sample, takes_left_instant(relation));
        const Spans right = operand(sample, takes_right_instant(relation));
        const Triples expected = pairs_by_brute_force(relation, left, right);

        Triples pairs;
        for_each_pair(relation, left, right, [&](const RelatedPair& pair) {
            pairs.push_back({pair.left, pair.right, pair.result});
        });
        std::sort(pairs.begin(), pairs.end());
        ASSERT_EQ(pairs, expected) << seed;

        std::set<Span> results;
        for (const auto& pair : expected)
            results.insert(pair[2]);
        ASSERT_EQ(relate(relation, left, right), in_order(results)) << seed;
    }
}

INSTANTIATE_TEST_SUITE_P(Each, RelationProperties, testing::ValuesIn(all_relations),
                         [](const auto& test) { return std::string(relation_name(test.param)); });

} // namespace
} // namespace phen

// Allen's relations between sets of spans, which may overlap.
#pragma once

#include "algebra/span.hpp"

#include <array>
#include <functional>
#include <optional>
#include <string_view>

namespace phen {

inline constexpr std::array all_relations{Relation::before,  Relation::meets,    Relation::overlaps,
                                          Relation::starts,  Relation::finishes, Relation::equals,
                                          Relation::contains};

std::string_view relation_name(Relation relation);
std::optional<Relation> relation_named(std::string_view name);
bool takes_left_instant(Relation relation);
bool takes_right_instant(Relation relation);

// Linear on states and instants, O(n log n + results) otherwise. Two open ends give no result.
// At worst, `overlaps` spends a logarithm on each result, and `before` and `meets` a step on each pair: when
// left spans share starts and right spans share ends, these two amount to a product of Boolean matrices.
Spans relate(Relation relation, SpanView left, SpanView right);

struct RelatedPair {
    Span left;
    Span right;
    Span result;
};

// The pairs behind each result of relate(), in no particular order.
void for_each_pair(Relation relation, SpanView left, SpanView right,
                   const std::function<void(const RelatedPair&)>& visit);

// Which of Allen's thirteen relations holds, or nothing for two open ends.
std::optional<std::string_view> allen_name(Span left, Span right);

} // namespace phen

// Allen's relations between sets of spans, which may overlap.
#pragma once

#include "algebra/span.hpp"

#include <functional>
#include <optional>
#include <string_view>

namespace phen {

std::string_view relation_name(Relation relation);
std::optional<Relation> relation_named(std::string_view name);
bool takes_left_instant(Relation relation);
bool takes_right_instant(Relation relation);

// Linear on states and instants, O(n log n + results) otherwise. Two open ends give no result.
Spans relate(Relation relation, SpanView left, SpanView right);

struct RelatedPair {
    Span left;
    Span right;
    Span result;
};

// The pairs behind each result of relate(), in no particular order.
void for_each_pair(Relation relation, SpanView left, SpanView right,
                   const std::function<void(const RelatedPair&)>& visit);

} // namespace phen

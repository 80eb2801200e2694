// The operators and relations of the language, as SQL functions on arrays.
#include "algebra/operators.hpp"
#include "algebra/ordering.hpp"
#include "algebra/relations.hpp"

#include <deque>

#include "postgres/operators/range_arguments.hpp"
#include "postgres/operators/range_rows.hpp"
#include "postgres/operators/range_values.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "access/htup_details.h"
}

namespace phen {
namespace {

template <typename Compute>
Datum next_range(FunctionCallInfo fcinfo, Compute compute) {
    return next_row(fcinfo, compute, range_of);
}

template <typename Compute>
Datum next_instant(FunctionCallInfo fcinfo, Compute compute) {
    return next_row(fcinfo, compute, [](Span instant) { return TimestampTzGetDatum(instant.start); });
}

template <typename Operator>
Datum next_of_instants(FunctionCallInfo fcinfo, Operator apply) {
    return next_range(fcinfo, [&] {
        return apply(instants_argument(PG_GETARG_DATUM(0)), instants_argument(PG_GETARG_DATUM(1)));
    });
}

template <typename Operator>
Datum next_of_states(FunctionCallInfo fcinfo, std::string_view name, Operator apply) {
    return next_range(fcinfo, [&] {
        const Spans left = state_argument(PG_GETARG_DATUM(0), {name, "a"});
        return apply(left, state_argument(PG_GETARG_DATUM(1), {name, "b"}));
    });
}

std::pair<Spans, Spans> operands_of(Relation relation, Datum left, Datum right) {
    const std::string_view name = relation_name(relation);
    return {takes_left_instant(relation) ? spans_argument(left) : intervals_argument(left, {name, "a"}),
            takes_right_instant(relation) ? spans_argument(right) : intervals_argument(right, {name, "b"})};
}

Datum next_related(FunctionCallInfo fcinfo, Relation relation) {
    return next_range(fcinfo, [&] {
        const auto [left, right] = operands_of(relation, PG_GETARG_DATUM(0), PG_GETARG_DATUM(1));
        return relate(relation, left, right);
    });
}

// A deque grows without copying, and the pairs can far outnumber the operands.
std::deque<RelatedPair> sorted_pairs(Relation relation, SpanView left, SpanView right) {
    std::deque<RelatedPair> pairs;
    for_each_pair(relation, left, right, [&](const RelatedPair& pair) { pairs.push_back(pair); });
    put_in_order(pairs.begin(), pairs.end(), [](const RelatedPair& first, const RelatedPair& second) {
        return std::tie(first.left, first.right) < std::tie(second.left, second.right);
    });
    return pairs;
}

Datum record_of(FunctionCallInfo fcinfo, const RelatedPair& pair) {
    std::array values{range_of(pair.left), range_of(pair.right), range_of(pair.result)};
    std::array nulls{false, false, false};
    return server([&] {
        FuncCallContext* call = SRF_PERCALL_SETUP();
        if (call->tuple_desc == nullptr) {
            MemoryContext caller_context = MemoryContextSwitchTo(call->multi_call_memory_ctx);
            get_call_result_type(fcinfo, nullptr, &call->tuple_desc);
            BlessTupleDesc(call->tuple_desc);
            MemoryContextSwitchTo(caller_context);
        }
        return HeapTupleGetDatum(heap_form_tuple(call->tuple_desc, values.data(), nulls.data()));
    });
}

// Staying a tick clear can leave a piece wholly before the first timestamp or after the last.
Spans within_timestamps(Spans spans) {
    std::erase_if(spans, [](Span span) { return as_timestamp(span.start) == as_timestamp(span.end); });
    return spans;
}

} // namespace

PHEN_FUNCTION(phen_maximal_range) {
    return next_of_instants(fcinfo, maximal_range);
}

PHEN_FUNCTION(phen_minimal_range) {
    return next_of_instants(fcinfo, minimal_range);
}

PHEN_FUNCTION(phen_union) {
    return next_of_states(fcinfo, "union", state_union);
}

PHEN_FUNCTION(phen_intersection) {
    return next_of_states(fcinfo, "intersection", state_intersection);
}

PHEN_FUNCTION(phen_complement) {
    return next_of_states(fcinfo, "complement", [&](SpanView left, SpanView right) {
        return within_timestamps(
            state_complement(left, right, duration_of(PG_GETARG_INTERVAL_P(2), "resolution")));
    });
}

PHEN_FUNCTION(phen_before) {
    return next_related(fcinfo, phen::Relation::before);
}

PHEN_FUNCTION(phen_meets) {
    return next_related(fcinfo, phen::Relation::meets);
}

PHEN_FUNCTION(phen_overlaps) {
    return next_related(fcinfo, phen::Relation::overlaps);
}

PHEN_FUNCTION(phen_starts) {
    return next_related(fcinfo, phen::Relation::starts);
}

PHEN_FUNCTION(phen_finishes) {
    return next_related(fcinfo, phen::Relation::finishes);
}

PHEN_FUNCTION(phen_equals) {
    return next_related(fcinfo, phen::Relation::equals);
}

PHEN_FUNCTION(phen_contains) {
    return next_related(fcinfo, phen::Relation::contains);
}

PHEN_FUNCTION(phen_pairs) {
    const auto compute = [&] {
        const auto relation = relation_argument(PG_GETARG_DATUM(0));
        const auto [left, right] = operands_of(relation, PG_GETARG_DATUM(1), PG_GETARG_DATUM(2));
        return sorted_pairs(relation, left, right);
    };
    return next_row(fcinfo, compute, [&](const RelatedPair& pair) { return record_of(fcinfo, pair); });
}

PHEN_FUNCTION(phen_start) {
    return next_instant(fcinfo,
                        [&] { return starts_of(state_argument(PG_GETARG_DATUM(0), {"start", "a"})); });
}

PHEN_FUNCTION(phen_end) {
    return next_instant(fcinfo, [&] { return ends_of(state_argument(PG_GETARG_DATUM(0), {"end", "a"})); });
}

PHEN_FUNCTION(phen_in) {
    return next_instant(fcinfo, [&] {
        return instants_in(instants_argument(PG_GETARG_DATUM(0)),
                           state_argument(PG_GETARG_DATUM(1), {"in", "a"}));
    });
}

PHEN_FUNCTION(phen_iterate) {
    return next_range(fcinfo, [&] {
        const GapTest test = gap_test_argument(PG_GETARG_DATUM(1));
        const Duration gap = duration_of(PG_GETARG_INTERVAL_P(2), "gap");
        return iterate(instants_argument(PG_GETARG_DATUM(0)), test, gap);
    });
}

PHEN_FUNCTION(phen_filter) {
    return next_range(fcinfo, [&] {
        const LengthTest test = length_test_argument(PG_GETARG_DATUM(1));
        const Duration limit = duration_of(PG_GETARG_INTERVAL_P(2), "length");
        const auto read = PG_GETARG_BOOL(3) ? state_argument : intervals_argument;
        return filter_length(read(PG_GETARG_DATUM(0), {"filter", "a"}), test, limit, distant_past);
    });
}

PHEN_FUNCTION(phen_prolong) {
    return next_range(fcinfo, [&] {
        const Duration length = duration_of(PG_GETARG_INTERVAL_P(1), "length");
        return within_timestamps(prolong(spans_argument(PG_GETARG_DATUM(0)), length));
    });
}

PHEN_FUNCTION(phen_allen) {
    const auto left = span_of_range(PG_GETARG_DATUM(0));
    const auto right = span_of_range(PG_GETARG_DATUM(1));
    const auto name = left && right ? allen_name(*left, *right) : std::nullopt;
    if (!name)
        PG_RETURN_NULL();
    PG_RETURN_TEXT_P(
        server([&] { return cstring_to_text_with_len(name->data(), static_cast<int>(name->size())); }));
}

PHEN_FUNCTION(phen_instants) {
    return range_array_of(instants_argument(PG_GETARG_DATUM(0)));
}

} // namespace phen

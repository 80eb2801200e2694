// Spans for each value of some variables.
#pragma once

#include "algebra/span.hpp"
#include "language/expression.hpp"

#include <boost/container/small_vector.hpp>

namespace phen {

// A value for each column of a node.
using Key = boost::container::small_vector<Value, 4>;

// A value, or no_value, for each variable of a definition.
using Binding = boost::container::small_vector<Value, 12>;

struct Row {
    Key key;
    Spans spans;

    friend bool operator==(const Row&, const Row&) = default;
};

// Sorted by key, with no key twice and no row empty.
using Table = std::vector<Row>;

// Sorts spans, and merges those of a state.
void normalise(Spans& spans, Kind kind);

// Makes a table of rows in any order, whose spans are in any order.
void normalise(Table& rows, Kind kind);

void merge_into(Table& table, Table more, Kind kind);
const Row* find_row(const Table& table, const Key& key);
Key project(const Binding& binding, const std::vector<Variable>& columns);

template <typename Visit>
void for_each_span(const Table& table, Visit visit) {
    for (const Row& row : table)
        for (const Span span : row.spans)
            visit(row.key, span);
}

// A copy with the spans that pass `keep(row, span)`.
template <typename Predicate>
Table select_spans(const Table& table, Predicate keep) {
    Table result;
    for (const Row& row : table) {
        Spans spans;
        for (const Span span : row.spans)
            if (keep(row, span))
                spans.push_back(span);
        if (!spans.empty())
            result.push_back({row.key, std::move(spans)});
    }
    return result;
}

// A copy with the spans that end at or after `from`, and before `until`.
Table ending_within(const Table& table, Time from, Time until);

template <typename Predicate>
void drop_spans(Table& table, Predicate is_unwanted) {
    for (Row& row : table)
        std::erase_if(row.spans, is_unwanted);
    std::erase_if(table, [](const Row& row) { return row.spans.empty(); });
}

void drop_ending_before(Table& table, Time time);

// Of a state: leaves what holds after `time`, or before it.
void clip_after(Table& state, Time time);
void clip_before(Spans& state, Time time);

// An interval that goes on from before the time.
inline bool covers(Span span, Time time) {
    return span.start < time && time <= span.end;
}

// Of sorted spans: the last to start among those that cover the time.
std::optional<Span> covering(SpanView spans, Time time);

// The earliest start of a span that covers the time, or else the time itself.
Time start_of_covering(const Table& table, Time time);

// Empty if the table has no such key.
SpanView spans_for(const Table& table, const Key& key);

// Of sorted instants: those before `time`.
SpanView instants_before(SpanView instants, Time time);

} // namespace phen

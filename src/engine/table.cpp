#include "engine/table.hpp"

#include "algebra/interrupt.hpp"
#include "algebra/operators.hpp"

#include <algorithm>

namespace phen {
namespace {

bool by_key(const Row& first, const Row& second) {
    poll_interrupts();
    return first.key < second.key;
}

void drop_empty_rows(Table& table) {
    std::erase_if(table, [](const Row& row) { return row.spans.empty(); });
}

} // namespace

void normalise(Spans& spans, Kind kind) {
    if (kind == Kind::state)
        coalesce(spans);
    else
        sort_unique(spans);
}

void normalise(Table& rows, Kind kind) {
    if (rows.empty() || (rows.size() == 1 && rows[0].spans.size() == 1))
        return;
    if (!std::ranges::is_sorted(rows, by_key))
        std::ranges::sort(rows, by_key);
    for (auto first = rows.begin(); first != rows.end();) {
        auto next = first + 1;
        for (; next != rows.end() && next->key == first->key; ++next) {
            first->spans.insert(first->spans.end(), next->spans.begin(), next->spans.end());
            next->spans.clear();
        }
        normalise(first->spans, kind);
        first = next;
    }
    drop_empty_rows(rows);
}

void merge_into(Table& table, Table more, Kind kind) {
    if (table.empty()) {
        table = std::move(more);
        return;
    }
    const auto known = static_cast<std::ptrdiff_t>(table.size());
    std::ptrdiff_t next = 0;
    for (Row& row : more) {
        poll_interrupts();
        while (next < known && table[static_cast<std::size_t>(next)].key < row.key)
            ++next;
        if (next == known || table[static_cast<std::size_t>(next)].key != row.key) {
            table.push_back(std::move(row));
            continue;
        }
        Spans& spans = table[static_cast<std::size_t>(next)].spans;
        const bool goes_first = row.spans.front() < spans.front();
        spans.insert(goes_first ? spans.begin() : spans.end(), row.spans.begin(), row.spans.end());
        normalise(spans, kind);
    }
    if (!std::ranges::is_sorted(table, by_key))
        std::ranges::sort(table, by_key);
}

const Row* find_row(const Table& table, const Key& key) {
    const auto found = std::ranges::partition_point(table, [&](const Row& row) { return row.key < key; });
    return found != table.end() && found->key == key ? &*found : nullptr;
}

Key project(const Binding& binding, const std::vector<Variable>& columns) {
    Key key;
    for (const Variable column : columns)
        key.push_back(binding[column]);
    return key;
}

Table ending_within(const Table& table, Time from, Time until) {
    if (from >= until)
        return {};
    return select_spans(table, [&](const Row&, Span span) { return from <= span.end && span.end < until; });
}

void drop_ending_before(Table& table, Time time) {
    drop_spans(table, [&](Span span) { return span.end < time; });
}

void clip_after(Table& state, Time time) {
    for (Row& row : state) {
        std::erase_if(row.spans, [&](Span span) { return span.end <= time; });
        if (!row.spans.empty())
            row.spans.front().start = std::max(row.spans.front().start, time);
    }
    drop_empty_rows(state);
}

void clip_before(Spans& state, Time time) {
    while (!state.empty() && state.back().start >= time)
        state.pop_back();
    if (!state.empty())
        state.back().end = std::min(state.back().end, time);
}

std::optional<Span> covering(SpanView spans, Time time) {
    for (auto span = spans.rbegin(); span != spans.rend(); ++span)
        if (covers(*span, time))
            return *span;
    return std::nullopt;
}

Time start_of_covering(const Table& table, Time time) {
    Time earliest = time;
    for_each_span(table, [&](const Key&, Span span) {
        if (covers(span, time))
            earliest = std::min(earliest, span.start);
    });
    return earliest;
}

SpanView spans_for(const Table& table, const Key& key) {
    const Row* row = find_row(table, key);
    return row != nullptr ? SpanView(row->spans) : SpanView();
}

SpanView instants_before(SpanView instants, Time time) {
    const auto after = std::ranges::lower_bound(instants, time, {}, &Span::start);
    return instants.first(static_cast<std::size_t>(after - instants.begin()));
}

} // namespace phen

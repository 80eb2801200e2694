#include "engine/differences.hpp"

#include "algebra/interrupt.hpp"

namespace phen {
namespace {

Spans without(SpanView spans, SpanView others) {
    Spans rest;
    std::ranges::set_difference(spans, others, std::back_inserter(rest));
    return rest;
}

void compare_spans(const Key& key, SpanView before, SpanView after, Changes& changes) {
    poll_interrupts();
    const Spans gone = without(before, after);
    auto next_gone = gone.begin();
    for (const Span span : without(after, before)) {
        poll_interrupts();
        for (; next_gone != gone.end() && next_gone->start < span.start; ++next_gone)
            changes.push_back({key, next_gone->start, next_gone->end, std::nullopt});
        if (next_gone != gone.end() && next_gone->start == span.start)
            changes.push_back({key, span.start, (next_gone++)->end, span.end});
        else
            changes.push_back({key, span.start, std::nullopt, span.end});
    }
    for (; next_gone != gone.end(); ++next_gone)
        changes.push_back({key, next_gone->start, next_gone->end, std::nullopt});
}

} // namespace

Key head_key(const Output& output, const Key& node_key) {
    Key key;
    for (const std::size_t column : output.columns)
        key.push_back(node_key[column]);
    return key;
}

void collect_changes(const Division& division, const Answer& answer, WorkingMemory& memory,
                     std::vector<Changes>& changes) {
    for (std::size_t i = 0; i < division.outputs.size(); ++i) {
        const Output& output = division.outputs[i];
        const Table& before = memory[output.node].reported;
        const Table& after = answer.flows[output.node].table;
        for (const Row& row : after) {
            const Row* old = find_row(before, row.key);
            compare_spans(head_key(output, row.key), old != nullptr ? old->spans : SpanView(), row.spans,
                          changes[i]);
        }
        for (const Row& row : before)
            if (find_row(after, row.key) == nullptr)
                compare_spans(head_key(output, row.key), row.spans, {}, changes[i]);
    }
    note_reported(division, answer, memory);
}

void note_reported(const Division& division, const Answer& answer, WorkingMemory& memory) {
    for (NodeMemory& node : memory)
        node.reported.clear();
    for (const Output& output : division.outputs) {
        const Flow& flow = answer.flows[output.node];
        memory[output.node].reported =
            select_spans(flow.table, [&](const Row&, Span span) { return span.end >= flow.frontier.ends; });
    }
}

} // namespace phen

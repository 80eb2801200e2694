#include "engine/differences.hpp"

#include "algebra/interrupt.hpp"

namespace phen {
namespace {

Spans without(SpanView spans, SpanView others) {
    Spans rest;
    std::ranges::set_difference(spans, others, std::back_inserter(rest));
    return rest;
}

Key node_key(const Output& output, const Key& head) {
    Key key(head.size());
    for (std::size_t i = 0; i < head.size(); ++i)
        key[output.columns[i]] = head[i];
    return key;
}

Table unsettled_by_head(const Output& output, const Flow& flow,
                        std::optional<Time> ending_before = std::nullopt) {
    Table table = select_spans(flow.table, [&](const Row&, Span span) {
        return span.end >= flow.frontier.ends && (!ending_before || span.end < *ending_before);
    });
    for (Row& row : table)
        row.key = head_key(output, row.key);
    normalise(table, Kind::dynamic);
    return table;
}

bool replaces_one_of(SpanView gone, Span span) {
    return std::ranges::any_of(gone,
                               [&](Span old) { return old.start <= span.end && span.start <= old.end; });
}

class Comparer {
public:
    Comparer(const Output& compared, const Flow& found, const Comparison& how, const PlanNode& root)
        : output(compared), flow(found), comparison(how), beginning(root.beginning.at),
          meets_old_text(how.is_new_text || root.method == Method::seam) {}

    void compare(const Key& key, SpanView before, SpanView after) {
        poll_interrupts();
        const Key head = head_key(output, key);
        if (!comparison.is_partial) {
            match(head, without(before, after), without(after, before));
            return;
        }
        Spans settled;
        Spans unsettled;
        std::ranges::partition_copy(after, std::back_inserter(settled), std::back_inserter(unsettled),
                                    [&](Span span) { return span.end < flow.frontier.ends; });
        Spans undecided;
        Spans gone;
        std::ranges::partition_copy(without(before, settled), std::back_inserter(undecided),
                                    std::back_inserter(gone),
                                    [&](Span span) { return may_yet_start(key, span.start, unsettled); });
        match(head, gone, without(settled, before));
        if (!undecided.empty())
            left_alone.push_back({head, std::move(undecided)});
    }

    Changes changes;
    Table left_alone;

private:
    bool may_yet_start(const Key& key, Time start, SpanView unsettled) const {
        const auto fits = [](Value pending, Value value) { return pending == no_value || pending == value; };
        return start >= flow.frontier.starts ||
               std::ranges::binary_search(unsettled, start, {}, &Span::start) ||
               std::ranges::any_of(flow.frontier.pending, [&](const PendingStart& point) {
                   return point.start == start && std::ranges::equal(point.key, key, fits);
               });
    }

    void match(const Key& head, const Spans& gone, const Spans& come) {
        auto next_gone = gone.begin();
        for (const Span span : come) {
            poll_interrupts();
            for (; next_gone != gone.end() && next_gone->start < span.start; ++next_gone)
                withdraw(head, *next_gone);
            if (next_gone != gone.end() && next_gone->start == span.start)
                changes.push_back({head, span.start, (next_gone++)->end, span.end});
            else if (span.end >= comparison.adds_from || replaces_one_of(gone, span))
                changes.push_back({head, span.start, std::nullopt, span.end});
        }
        for (; next_gone != gone.end(); ++next_gone)
            withdraw(head, *next_gone);
    }

    void withdraw(const Key& head, Span span) {
        // Of several that share a start, only one can end at the beginning.
        const bool is_cut = span.start < beginning && (span.end == beginning || meets_old_text) &&
                            span.end >= beginning &&
                            std::exchange(last_cut, {head, span.start}) != PendingStart{head, span.start};
        if (span.start >= beginning || span.end > beginning)
            changes.push_back({head, span.start, span.end, is_cut ? std::optional(beginning) : std::nullopt});
    }

    const Output& output;
    const Flow& flow;
    const Comparison& comparison;
    Time beginning;
    bool meets_old_text; // whatever starts before the beginning is an old text's, and stays up to there
    PendingStart last_cut{{}, open_end};
};

} // namespace

Key head_key(const Output& output, const Key& node_key) {
    Key key;
    for (const std::size_t column : output.columns)
        key.push_back(node_key[column]);
    return key;
}

Changes changes_to_table(const Division& division, const Output& output, const Answer& answer,
                         WorkingMemory& memory, const Comparison& comparison) {
    Table& reported = memory.definitions[output.place].reported;
    const Flow& flow = answer.flows[output.node];
    if (reported.empty() && flow.table.empty())
        return {};
    Comparer comparer(output, flow, comparison, division.nodes[output.node]);
    for (const Row& row : flow.table)
        comparer.compare(row.key, spans_for(reported, head_key(output, row.key)), row.spans);
    for (const Row& row : reported)
        if (const Key key = node_key(output, row.key); find_row(flow.table, key) == nullptr)
            comparer.compare(key, row.spans, {});

    normalise(comparer.left_alone, Kind::dynamic);
    reported = comparison.is_partial ? std::move(comparer.left_alone) : unsettled_by_head(output, flow);
    return std::move(comparer.changes);
}

bool note_hidden_results(const Division& division, const Query& query, const Answer& answer,
                         WorkingMemory& memory) {
    bool has_changed = false;
    for (const Output& definition : division.definitions) {
        if (definition.fills_table || !query.nodes.has(definition.node))
            continue;
        const bool is_state = division.nodes[definition.node].kind() == Kind::state;
        Table unsettled = unsettled_by_head(definition, answer.flows[definition.node],
                                            is_state ? std::nullopt : std::optional(query.window_start));
        DefinitionMemory& noted = memory.definitions[definition.place];
        has_changed = has_changed || noted.reported != unsettled;
        noted = {std::move(unsettled), {}, open_end};
    }
    return has_changed;
}

} // namespace phen

#include "engine/reach.hpp"

#include "engine/step.hpp"

namespace phen {
namespace {

// The earliest start of a span that covers the time, or else the time itself.
Time start_of_covering(const Table& table, Time time) {
    Time earliest = time;
    for_each_span(table, [&](const Key&, Span span) {
        if (covers(span, time))
            earliest = std::min(earliest, span.start);
    });
    return earliest;
}

bool any_covers(const Table& table, Time time) {
    return start_of_covering(table, time) < time;
}

// How far before a change in its operands the node's own result can change.
Time reach_back(const PlanNode& node, const NodeHistory& past, Time change) {
    if (change == open_end)
        return open_end;
    if (node.method == Method::replay)
        return distant_past;
    const Expression& root = node.expression;
    Time earliest = change;
    for_each_part(root, [&](const Expression& part) { earliest = earlier_by(earliest, part.duration); });
    if (root.op == Operator::minimal_range)
        earliest = std::min(start_of_covering(past.waits, earliest), start_of_covering(past.spans, earliest));
    if (root.op == Operator::iteration && root.gap_test == GapTest::at_least)
        earliest = std::min(earliest, start_of_covering(past.waits, change));
    return earliest;
}

// Whether the history fails to say which instant came last before the time, or with what values.
bool hides_carry(const Expression& fold, const NodeHistory& past, Time time) {
    if (fold.op == Operator::maximal_range)
        return false;
    if (fold.op == Operator::iteration && (fold.condition || fold.gap_test != GapTest::less))
        return true;
    bool hides = false;
    if (fold.op == Operator::minimal_range)
        for_each_span(past.waits, [&](const Key&, Span wait) {
            hides = hides || (covers(wait, time) && wait.end < next_midnight(wait.start));
        });
    else
        for_each_span(past.spans, [&](const Key& key, Span run) {
            hides = hides || (covers(run, time) && !is_covered(past.waits, key, time));
        });
    return hides;
}

} // namespace

bool is_covered(const Table& table, const Key& key, Time time) {
    const Row* row = find_row(table, key);
    return row != nullptr && std::ranges::any_of(row->spans, [&](Span span) { return covers(span, time); });
}

// A node that reads rows, or instants made of rows, must see them again from wherever it can change.
Time restart_time(const Division& division, const History& past, Time changed_from) {
    std::vector<Time> changes;
    Time restart = changed_from;
    for (const PlanNode& node : division.nodes) {
        Time change = changed_from;
        for (const Operand& operand : node.operands)
            change = std::min(change, changes[operand.node]);
        changes.push_back(reach_back(node, past[changes.size()], change));
        if (node.dense || node.recorded)
            restart = std::min(restart, changes.back());
    }
    return restart;
}

std::vector<InputPast> rows_under(const Division& division, const std::vector<InputPast>& inputs) {
    std::vector<InputPast> rows;
    for (const PlanNode& node : division.nodes) {
        const Atom* atom = node.method == Method::leaf ? leaf_atom(node) : nullptr;
        InputPast own = atom != nullptr ? inputs[atom->phenomenon] : InputPast();
        for (const Operand& operand : node.operands)
            if (const InputPast& source = rows[operand.node]; division.nodes[operand.node].dense)
                own = {std::max(own.purged_before, source.purged_before),
                       std::min(own.changed_from, source.changed_from),
                       std::min(own.withdrawn_from, source.withdrawn_from)};
        rows.push_back(own);
    }
    return rows;
}

Time after_last_trace(const PlanNode& node, const NodeHistory& past, Time edge) {
    const Expression& root = node.expression;
    const bool is_iteration = root.op == Operator::iteration;
    const bool hides_instants = root.gap_test == GapTest::at_least
                                    ? !past.waits.empty() && !any_covers(past.waits, edge)
                                    : any_covers(past.spans, edge);
    if (edge == distant_past || (is_iteration && hides_instants))
        return edge;

    Time restart = distant_past;
    const auto note = [&](Time time) { restart = time < edge ? std::max(restart, time + 1) : restart; };
    for_each_span(past.waits, [&](const Key&, Span wait) { note(wait.start); });
    for_each_span(past.spans, [&](const Key&, Span span) {
        // An input's interval is deleted when it has ended, so its start says nothing.
        if (node.method != Method::leaf)
            note(span.start);
        note(span.end);
    });
    return restart;
}

bool needs_purged_rows(const Division& division, const History& past, const std::vector<InputPast>& rows,
                       const std::vector<Resumption>& resumptions) {
    std::vector<Time> changes;
    for (const PlanNode& node : division.nodes) {
        const std::size_t i = changes.size();
        const Resumption& own = resumptions[i];
        // A new row only adds to a leaf, whatever else there was.
        if (node.method == Method::leaf) {
            if (rows[i].withdrawn_from < own.complete_from)
                return true;
            changes.push_back(rows[i].changed_from);
            continue;
        }
        Time cause = open_end;
        for (const Operand& operand : node.operands)
            cause = std::min(cause, changes[operand.node]);
        changes.push_back(reach_back(node, past[i], cause));
        if (changes[i] >= own.complete_from || !(node.dense || node.recorded))
            continue;
        if (node.method != Method::fold ||
            earlier_by(cause, complement_reach(node.expression)) < own.complete_from ||
            (!own.is_remembered && hides_carry(node.expression, past[i], own.from)))
            return true;
    }
    return false;
}

} // namespace phen

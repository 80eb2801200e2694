#include "engine/operators/step.hpp"

#include <utility>

namespace phen {

std::optional<Key> Step::own_key(std::size_t side, const Key& key) const {
    Binding binding = empty_binding();
    if (!operands[side].bind(key, binding))
        return std::nullopt;
    return project(binding, node.columns);
}

Evaluator Step::evaluator() const {
    Evaluator made(node, engine.plan.variables_of(node).size(), operands, engine.conditions, query.now);
    made.wanted_from = earlier_by(earlier_by(memory.from, node.reach), 1);
    made.samples = query.samples;
    return made;
}

void Step::evaluate() const {
    if (std::ranges::all_of(operands, [](const OperandTable& operand) { return operand.rows().empty(); }))
        return;
    Evaluator own = evaluator();
    own.from = node.method == Method::own ? memory.from : distant_past;
    // With one key there is nothing to search for.
    if (Binding binding = empty_binding(); node.has_one_key && !operands[0].rows().empty() &&
                                           operands[0].bind(operands[0].rows()[0].key, binding)) {
        flow.table = Table(1);
        flow.table[0] = {project(binding, node.columns), own.evaluate(node.expression, binding).take()};
        normalise(flow.table, node.kind());
    } else {
        flow.table = own.table();
    }
    due = std::min(due, own.deadline());
}

Time Step::coverage() const {
    Time settled = open_end;
    for (std::size_t side = 0; side < sources.size(); ++side)
        settled = std::min(settled, coverage_of(side));
    return earlier_by(settled, node.reach);
}

// A dynamic interval that is not settled may yet go whole.
Time Step::coverage_of(std::size_t side) const {
    const Flow& operand = *sources[side];
    if (source(side).kind() != Kind::dynamic)
        return operand.frontier.coverage();
    if (node.expression.op == Operator::end && node.expression.parts[0].op == Operator::operand)
        return operand.frontier.ends;
    Time settled = std::min(operand.frontier.coverage(), operand.frontier.ends);
    for_each_span(operand.table, [&](const Key&, Span span) {
        if (span.end >= operand.frontier.ends)
            settled = std::min(settled, span.start);
    });
    return settled;
}

void Step::release(Table anchors) const {
    normalise(anchors, Kind::event);
    if (!anchors.empty())
        history.released = {std::move(anchors)};
}

std::vector<Table> Step::settled_operands(Time from) const {
    std::vector<Table> kept;
    kept.reserve(operands.size());
    for (std::size_t side = 0; side < operands.size(); ++side)
        kept.push_back(ending_within(operands[side].rows(), from, sources[side]->frontier.ends));
    return kept;
}

void Step::join_to_stems(Time settled) const {
    const Kind kind = node.kind();
    if (kind == Kind::state)
        clip_after(flow.table, memory.from);
    else
        drop_ending_before(flow.table, memory.from);
    merge_into(flow.table, std::exchange(memory.stems, {}), kind);
    memory.from = std::max(memory.from, settled);
    if (kind == Kind::state)
        memory.stems = stems_at(flow.table, memory.from);
    flow.frontier = {memory.from, memory.from, {}};
}

void Step::return_when_settled(Time time) const {
    if (later_by(time, engine.division.total_reach) >= query.window_start)
        due = std::min(due, later_by(time, 1));
}

Table stems_at(const Table& state, Time time) {
    Table stems;
    for (const Row& row : state) {
        const auto reaching = std::ranges::lower_bound(row.spans, time, {}, &Span::end);
        if (reaching != row.spans.end() && reaching->start < time)
            stems.push_back({row.key, {{reaching->start, time}}});
    }
    return stems;
}

} // namespace phen

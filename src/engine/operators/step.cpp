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
    return {node, engine.plan.variables_of(node).size(), operands, engine.conditions, query.now};
}

void Step::evaluate() const {
    if (std::ranges::all_of(operands, [](const OperandTable& operand) { return operand.rows().empty(); }))
        return;
    Evaluator own = evaluator();
    own.from = node.method == Method::own ? memory.from : distant_past;
    flow.table = own.table();
    due = std::min(due, own.deadline());
}

Time Step::coverage() const {
    Time settled = open_end;
    for (const Flow* each : sources)
        settled = std::min(settled, each->frontier.coverage());
    return earlier_by(settled, node.reach);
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

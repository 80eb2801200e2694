// The methods that need no knowledge of a particular operator.
#include "engine/step.hpp"

#include <utility>

namespace phen {

Duration complement_reach(const Expression& expression) {
    Duration reach = 0;
    for_each_part(expression, [&](const Expression& part) {
        if (part.op == Operator::complement)
            reach = later_by(reach, part.duration);
    });
    return reach;
}

std::vector<Table> settled_operands(const Step& step, Time from) {
    std::vector<Table> kept;
    for (std::size_t i = 0; i < step.operands.size(); ++i)
        kept.push_back(ending_within(step.operands[i].rows(), from, step.sources[i]->frontier.ends));
    return kept;
}

void join_to_stems(Table& table, NodeMemory& memory, Kind kind, Time settled) {
    if (kind == Kind::state)
        clip_after(table, memory.from);
    else
        drop_ending_before(table, memory.from);
    const Table old_stems = std::exchange(memory.stems, {});
    merge_into(table, old_stems, kind);
    memory.from = std::max(memory.from, settled);
    if (kind == Kind::state)
        for (const Row& row : table) {
            const auto covering = std::ranges::lower_bound(row.spans, memory.from, {}, &Span::end);
            if (covering != row.spans.end() && covering->start < memory.from)
                memory.stems.push_back({row.key, {{covering->start, memory.from}}});
        }
    // After a rewind, stems also stand in for purged rows, until those are settled.
    merge_into(memory.stems,
               select_spans(old_stems, [&](const Row&, Span span) { return span.end >= memory.from; }), kind);
}

std::vector<Table> settle_pointwise(const Step& step) {
    const Duration reach = complement_reach(step.node.expression);
    Time settled = open_end;
    for (const Flow* source : step.sources)
        settled = std::min(settled, source->frontier.coverage());
    join_to_stems(step.flow.table, step.memory, step.node.kind(), earlier_by(settled, reach));
    step.flow.frontier = {step.memory.from, step.memory.from, {}};
    return settled_operands(step, earlier_by(step.memory.from, reach));
}

std::vector<Table> settle_selection(const Step& step) {
    const Frontier& source = step.sources[0]->frontier;
    Frontier& frontier = step.flow.frontier;
    frontier = {source.ends, source.starts, {}};
    const auto add_pending = [&](const Key& key, Time start) {
        if (auto own = step.own_key(0, key))
            frontier.pending.push_back({std::move(*own), start});
    };
    for (const PendingStart& point : source.pending)
        add_pending(point.key, point.start);

    // A span that a filter holds back now may pass when its end moves.
    const Expression& filter = step.node.expression;
    if (filter.op == Operator::filter) {
        const Time surely_longer =
            filter.kind == Kind::state ? earlier_by(source.coverage(), filter.duration) : distant_past;
        for (const Row& row : step.operands[0].rows())
            for (const Span span : row.spans)
                if (span.end >= source.ends && surely_longer <= span.start && span.start < source.starts)
                    add_pending(row.key, span.start);
    }
    sort_unique(frontier.pending);
    return std::vector<Table>(1);
}

std::vector<Table> settle_replay(const Step& step) {
    return settled_operands(step, distant_past);
}

} // namespace phen

// Joins a state's new text to what its old text had open at the horizon. Its first operand is the new text,
// and the others are the entity's rows.
//
// Say the horizon is at 100, the old text held from 40 on, and the entity's next row is at 130. If the new
// text holds on [130, 200], the result is [40, 200]. If it first holds on [150, 200], the results are [40,
// 100] and [150, 200]. Until that row comes, the old interval stays open, and the node stays at 100.
//
// Its one wait lasts from the horizon to that row. Meanwhile a stem that may be joined ends just after the
// horizon, and one that the old text closed there ends on it.
#include "engine/operators/selection.hpp"

#include <utility>

namespace phen {
namespace {

constexpr std::size_t first_of_rows = 1;

Time first_row(const Step& step) {
    const Time beginning = step.node.beginning.at;
    Time first = step.operands.size() > first_of_rows ? open_end : beginning;
    for (const OperandTable& rows : step.operands.subspan(first_of_rows))
        for (const Row& row : rows.rows())
            if (const std::size_t early = instants_before(row.spans, beginning).size();
                early < row.spans.size())
                first = std::min(first, row.spans[early].start);
    return first;
}

void add_bridges(const Step& step, Time first) {
    const Beginning beginning = step.node.beginning;
    const Time known_from = std::max(beginning.at, std::min(first, beginning.blind_until));
    clip_after(step.flow.table, known_from);
    if (known_from > step.query.now) {
        step.flow.table.clear();
        step.due = std::min(step.due, known_from);
    }
    Table bridges;
    for (Row& stem : step.memory.stems) {
        // A rewind may set the clock just before the beginning.
        const bool was_open =
            std::exchange(stem.spans.back().end, beginning.at) > std::min(beginning.at, step.query.now);
        const SpanView spans = spans_for(step.flow.table, stem.key);
        const Time begins = spans.empty() ? open_end : spans.front().start;
        if (was_open && beginning.at < begins && begins <= first)
            bridges.push_back({stem.key, {{beginning.at, begins}}});
    }
    merge_into(step.flow.table, std::move(bridges), Kind::state);
}

// Of the rows, only the first matters, and only while the join is undecided.
std::vector<Table> operands_to_keep(const Step& step, Time first) {
    std::vector<Table> kept(step.operands.size());
    kept[0] = ending_within(step.operands[0].rows(), step.memory.from, step.sources[0]->frontier.ends);
    if (step.memory.from == step.node.beginning.at && kept.size() > first_of_rows &&
        first < step.sources[first_of_rows]->frontier.ends)
        kept[first_of_rows].push_back({Key(step.source(first_of_rows).columns.size()), {{first, first}}});
    return kept;
}

Time recorded_first_row(const NodeHistory& past) {
    return past.waits.empty() ? open_end : past.waits.front().spans.front().end;
}

class Seam final : public Upkeep {
public:
    std::vector<Table> advance(const Step& step) const override {
        const Time beginning = step.node.beginning.at;
        const Time first = first_row(step);
        Time settled = step.coverage();
        step.evaluate();
        const bool has_nothing_to_decide =
            step.memory.stems.empty() && step.node.beginning.blind_until <= beginning;
        std::optional<Table> waiting;
        if (step.memory.from == beginning && !has_nothing_to_decide) {
            if (settled <= first)
                waiting = step.memory.stems;
            add_bridges(step, first);
            if (waiting)
                settled = beginning;
            else
                step.history.waits.push_back({Key(step.node.columns.size()), {{beginning, first}}});
        }
        step.join_to_stems(settled);
        if (waiting)
            step.memory.stems = std::move(*waiting);
        return operands_to_keep(step, first);
    }

    void list_incomplete(const Step& step) const override { list_selected(step, distant_past); }

    void recall(const Engine& engine, const PlanNode& node, const NodeMemory& present,
                NodeHistory& past) const override {
        Upkeep::recall(engine, node, present, past);
        if (present.from > node.beginning.at)
            return;
        const bool has_row = present.kept.size() > first_of_rows && !present.kept[first_of_rows].empty();
        const Time first = has_row ? present.kept[first_of_rows][0].spans[0].start : open_end;
        merge_into(past.waits, {{Key(node.columns.size()), {{node.beginning.at, first}}}}, Kind::dynamic);
    }

    Reach reach(const Step& step, const NodeHistory& past) const override {
        const Time from = std::max(start_of_covering(past.waits, step.coverage()), step.node.beginning.at);
        return {from, from};
    }

    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& /*present*/) const override {
        step.memory.stems = stems_at(past.spans, step.memory.from);
        step.join_to_stems(step.memory.from);
        if (const Time beginning = step.node.beginning.at; step.memory.from == beginning)
            for (Row& stem : step.memory.stems)
                if (covering(spans_for(past.spans, stem.key), later_by(beginning, 1)))
                    stem.spans.back().end = later_by(beginning, 1);
        return operands_to_keep(step, std::min(recorded_first_row(past), first_row(step)));
    }
};

} // namespace

const Upkeep& seam_upkeep() {
    static const Seam upkeep;
    return upkeep;
}

} // namespace phen

#include "engine/operators/selection.hpp"

namespace phen {
namespace {

// A condition on a dynamic formula, or some of its columns.
class Selection final : public Upkeep {
public:
    std::vector<Table> advance(const Step& step) const override {
        step.evaluate();
        return settle_selection(step);
    }

    void list_incomplete(const Step& step) const override { list_selected(step, distant_past); }

    Reach reach(const Step& step, const NodeHistory& /*past*/) const override {
        return {step.sources[0]->frontier.ends, step.sources[0]->frontier.ends};
    }

    std::vector<Table> resume(const Step& step, const NodeHistory& /*past*/,
                              const NodeMemory& /*present*/) const override {
        std::vector<Table> kept = settle_selection(step);
        suppose_all_pass(step);
        return kept;
    }
};

} // namespace

std::vector<Table> settle_selection(const Step& step) {
    const Frontier& source = step.sources[0]->frontier;
    drop_ending_before(step.flow.table, step.memory.from);
    step.memory.from = std::max(step.memory.from, source.ends);
    Frontier& frontier = step.flow.frontier;
    frontier = {step.memory.from, source.starts, {}};
    for (const PendingStart& point : source.pending)
        if (auto own = step.own_key(0, point.key))
            frontier.pending.push_back({std::move(*own), point.start});
    sort_unique(frontier.pending);
    return std::vector<Table>(1);
}

void suppose_all_pass(const Step& step) {
    for (const Row& row : step.sources[0]->table) {
        std::optional<Key> own = step.own_key(0, row.key);
        if (own && std::ranges::find(*own, no_value) == own->end())
            step.flow.table.push_back({std::move(*own), row.spans});
        else if (own)
            for (const Span span : row.spans)
                step.flow.frontier.pending.push_back({*own, span.start});
    }
    normalise(step.flow.table, step.node.kind());
    sort_unique(step.flow.frontier.pending);
}

void list_selected(const Step& step, Time from) {
    const std::optional<Condition>& condition = step.node.expression.condition;
    for (const PendingStart& point : step.sources[0]->incomplete) {
        Binding binding = step.empty_binding();
        if (point.start >= from && step.operands[0].bind(point.key, binding) &&
            (!condition || step.engine.conditions.holds({step.node, {}, point.start}, *condition, binding)))
            step.flow.incomplete.push_back({project(binding, step.node.columns), point.start});
    }
}

const Upkeep& selection_upkeep() {
    static const Selection upkeep;
    return upkeep;
}

} // namespace phen

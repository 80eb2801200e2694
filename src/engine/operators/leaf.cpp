// An input atom with its conditions, or the clock's ticks. Its rows come in the flow's table, in order. It
// keeps only the starts of a state's unfinished intervals, since the window is read again at each query.
#include "engine/operators/operator.hpp"

namespace phen {
namespace {

class Leaf final : public Upkeep {
public:
    std::vector<Table> advance(const Step& step) const override {
        const Kind kind = step.node.kind();
        const Time window_start = step.query.window_start;
        step.join_to_stems(window_start);
        // A stem whose row has gone ends here, and must not pass for one that goes on.
        if (!step.memory.stems.empty())
            step.due = std::min(step.due, window_start);
        if (kind == Kind::dynamic)
            step.flow.frontier.starts = window_start;
        return {};
    }

    // The step's window starts at the first row that may differ.
    Reach reach(const Step& step, const NodeHistory& /*past*/) const override {
        return {step.query.window_start, step.query.window_start};
    }

    // A row that began before the horizon changes nothing there, if the state held all that time anyway.
    bool knows_carry(const Step& step, const NodeHistory& past, Time time) const override {
        if (step.node.kind() != Kind::state)
            return step.node.kind() == Kind::dynamic;
        const bool has_one_key = step.node.columns.size() == (step.node.entity_column ? 1 : 0);
        return has_one_key && start_of_covering(past.spans, time) <= step.query.window_start;
    }

    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& /*present*/) const override {
        const Time from = step.memory.from;
        if (step.node.kind() == Kind::state)
            step.memory.stems = stems_at(past.spans, from);
        step.join_to_stems(from);
        if (step.node.kind() == Kind::dynamic) {
            step.flow.table =
                select_spans(past.spans, [&](const Row&, Span span) { return span.end >= from; });
            step.flow.frontier.starts = std::min(from, step.query.window_start);
        }
        return {};
    }
};

} // namespace

const Upkeep& leaf_upkeep() {
    static const Leaf upkeep;
    return upkeep;
}

} // namespace phen

#include "engine/operators/recent.hpp"

namespace phen {

Reach Recent::reach(const Step& step, const NodeHistory& /*past*/) const {
    return {step.coverage(), step.coverage()};
}

// Just after the horizon, what it gave depends on rows that may be gone.
Time Recent::floor(const Step& step, bool is_new) const {
    return step.source(0).dense && !is_new ? later_by(step.query.horizon, look_back(step.node.expression))
                                           : distant_past;
}

Time Recent::latest_floor(const PlanNode& node, Time horizon) const {
    return later_by(horizon, look_back(node.expression));
}

Needs Recent::needs(const Step& step) const {
    const Time from =
        earlier_by(step.memory.from, step.source(0).dense ? look_back(step.node.expression) : 0);
    return {from, from};
}

// It keeps all that is known. The next query lets go of what it does not need.
std::vector<Table> Recent::resume(const Step& step, const NodeHistory& past,
                                  const NodeMemory& present) const {
    const Kind kind = step.source(0).kind();
    Table known = step.operands[0].rows();
    if (step.source(0).dense) {
        merge_into(known, present.kept[0], kind);
        if (!past.released.empty())
            merge_into(known, past.released[0], kind);
    }
    if (step.node.kind() == Kind::state)
        step.memory.stems = stems_at(past.spans, step.memory.from);
    step.join_to_stems(step.memory.from);
    return {ending_within(known, distant_past, step.sources[0]->frontier.ends)};
}

} // namespace phen

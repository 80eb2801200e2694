#include "engine/operators/recent.hpp"

namespace phen {

Reach Recent::reach(const Step& step, const NodeHistory& /*past*/) const {
    return {step.coverage(), step.coverage()};
}

Time Recent::latest_floor(const PlanNode& node, Time horizon) const {
    return later_by(horizon, look_back(node.expression));
}

bool Recent::lacks_rows(const Step& step, const NodeMemory& present) const {
    return step.source(0).dense && step.memory.from < present.from && step.query.horizon > distant_past &&
           needs(step).operands_from < step.query.horizon;
}

bool Recent::lets_stand(const Step& step, Time change) const {
    return step.memory.lasting_note() != nullptr && change < latest_floor(step.node, step.query.horizon);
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

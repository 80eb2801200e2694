// A node of stateless operators. It keeps the starts of its unfinished intervals, and its operands back to
// the slowest one's frontier.
#include "engine/operators/selection.hpp"

namespace phen {
namespace {

class Pointwise final : public Upkeep {
public:
    std::vector<Table> advance(const Step& step) const override {
        step.evaluate();
        step.join_to_stems(step.coverage());
        return step.settled_operands(earlier_by(step.memory.from, step.node.reach));
    }

    bool follows_coverage() const override { return true; }

    // A state has some when it comes from `over`.
    void list_incomplete(const Step& step) const override {
        const Expression& root = step.node.expression;
        if (root.op == Operator::operand ||
            (root.op == Operator::guard && root.parts[0].op == Operator::operand))
            list_selected(step, distant_past);
    }

    Reach reach(const Step& step, const NodeHistory& /*past*/) const override {
        return {step.coverage(), step.coverage()};
    }

    Time earliest_effect(const Step& /*step*/, const NodeHistory& /*past*/, Time change) const override {
        return change;
    }

    bool reads_again() const override { return true; }

    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& /*present*/) const override {
        if (step.node.kind() == Kind::state)
            step.memory.stems = stems_at(past.spans, step.memory.from);
        step.join_to_stems(step.memory.from);
        return step.settled_operands(earlier_by(step.memory.from, step.node.reach));
    }
};

} // namespace

const Upkeep& pointwise_upkeep() {
    static const Pointwise upkeep;
    return upkeep;
}

} // namespace phen

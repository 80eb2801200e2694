// A part that spans time and borrows a variable from beside it. Nothing bounds what can matter to it, so it
// keeps all its operands, and none of its results is ever settled.
#include "engine/operators/operator.hpp"

namespace phen {
namespace {

class Replay final : public Upkeep {
public:
    std::vector<Table> advance(const Step& step) const override {
        step.evaluate();
        return step.settled_operands(distant_past);
    }

    Reach reach(const Step& /*step*/, const NodeHistory& /*past*/) const override {
        return {distant_past, distant_past};
    }

    std::vector<Table> resume(const Step& step, const NodeHistory& /*past*/,
                              const NodeMemory& /*present*/) const override {
        return step.settled_operands(distant_past);
    }
};

} // namespace

const Upkeep& replay_upkeep() {
    static const Replay upkeep;
    return upkeep;
}

} // namespace phen

// E ~> F. It carries the start of the interval that is under way, which its results also show, so it records
// no waits and a repair never has to back up.
#include "algebra/operators.hpp"
#include "engine/operators/fold.hpp"

namespace phen {
namespace {

class MaximalRange final : public Fold {
public:
    Series apply(Evaluator& evaluator, const Expression& range, const Binding& binding) const override {
        return apply_range(evaluator, range, binding, maximal_range);
    }

    bool explain(Causes& causes) const override { return explain_range(causes); }

    Time earliest_effect(const Step& /*step*/, const NodeHistory& /*past*/, Time change) const override {
        return change;
    }

private:
    Carry carry(const Step& /*step*/, const KeyProgress& key, Spans& /*waits*/) const override {
        const std::optional<Span> range = reaching(key.holds, key.settled);
        return range && range->start < key.settled ? Carry{range->start, range->start} : Carry();
    }

    bool may_start_at_carry() const override { return false; }

    void recall_carry(Carry carry, Time until, Spans& results, Spans& /*waits*/) const override {
        results.push_back({carry.first, until});
    }

    Time back_up(const Expression& /*range*/, const NodeHistory& /*past*/, Time time) const override {
        return time;
    }

    Carry carry_at(const Expression& /*range*/, const KeyPast& key) const override {
        return key.result ? Carry{key.result->start, key.result->start} : Carry();
    }
};

} // namespace

const StatefulOperator& maximal_range_operator() {
    static const MaximalRange range;
    return range;
}

} // namespace phen

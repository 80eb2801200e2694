// The operators whose result at a time depends on their operands at that time alone.
#pragma once

#include "engine/operators/operator.hpp"

namespace phen {

class Stateless final : public Meaning {
public:
    using Apply = Series (*)(Evaluator&, const Expression&, const Binding&);
    using Explain = bool (*)(Causes&);

    constexpr Stateless(Apply applies, Explain explains) : applier(applies), explainer(explains) {}

    Series apply(Evaluator& evaluator, const Expression& expression, const Binding& binding) const override {
        return applier(evaluator, expression, binding);
    }
    bool explain(Causes& causes) const override { return explainer(causes); }

private:
    Apply applier;
    Explain explainer;
};

extern const Stateless guard_meaning;
extern const Stateless both_meaning;
extern const Stateless either_meaning;
extern const Stateless except_meaning;
extern const Stateless in_meaning;
extern const Stateless start_meaning;
extern const Stateless end_meaning;
extern const Stateless union_meaning;
extern const Stateless intersection_meaning;
extern const Stateless complement_meaning;

} // namespace phen

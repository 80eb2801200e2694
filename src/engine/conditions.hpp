// How the engine has conditions evaluated: it holds values only as numbers.
#pragma once

#include "engine/operand_table.hpp"
#include "engine/reckoner.hpp"
#include "language/plan.hpp"

namespace phen {

class Spelling;

// Why a condition is asked. It has no time of its own, but an error should say when its values held.
struct Occasion {
    const PlanNode& node;
    std::span<OperandTable> operands{};
    std::optional<Time> time{};

    // The time, or else the first at which an operand has these values.
    std::optional<Time> time_of(const Binding& binding) const {
        std::optional<Time> first = time;
        for (std::size_t side = 0; side < operands.size() && !first; ++side)
            for (const Row* row : operands[side].matches(binding))
                first = std::min(first.value_or(open_end), row->spans.front().start);
        return first;
    }
};

// Both methods let a test pass when it needs a variable that has no value yet.
class Conditions {
public:
    Conditions() = default;
    Conditions(const Conditions&) = delete;
    Conditions& operator=(const Conditions&) = delete;
    virtual ~Conditions() = default;

    virtual bool holds(const Occasion& occasion, const Condition& condition, const Binding& binding) = 0;

    // Appends `binding` once for each solution, with values for the `wanted` variables that it gives.
    virtual void solve(const Occasion& occasion, const Condition& condition, const Binding& binding,
                       const VariableSet& wanted, std::vector<Binding>& solutions) = 0;

    virtual Reckoner& reckoner(const PlanNode& node, const Expression& form) = 0;
    virtual Spelling& spelling() = 0;
};

} // namespace phen

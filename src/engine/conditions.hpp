// How the engine has conditions evaluated: it holds values only as numbers.
#pragma once

#include "engine/table.hpp"
#include "language/plan.hpp"

namespace phen {

// Both methods let a test pass when it needs a variable that has no value yet.
class Conditions {
public:
    Conditions() = default;
    Conditions(const Conditions&) = delete;
    Conditions& operator=(const Conditions&) = delete;
    virtual ~Conditions() = default;

    virtual bool holds(const PlanNode& node, const Condition& condition, const Binding& binding) = 0;

    // Appends `binding` once for each solution, with values for the `wanted` variables that it gives.
    virtual void solve(const PlanNode& node, const Condition& condition, const Binding& binding,
                       const VariableSet& wanted, std::vector<Binding>& solutions) = 0;
};

} // namespace phen

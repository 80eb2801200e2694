#include "engine/operators/operator.hpp"

#include "engine/operators/stateless.hpp"

#include <stdexcept>

namespace phen {
namespace {

struct Rules {
    Rules() = default;
    explicit Rules(const Meaning& stateless) : meaning(&stateless) {}
    explicit Rules(const StatefulOperator& stateful) : meaning(&stateful), upkeep(&stateful) {}

    const Meaning* meaning = nullptr;
    const Upkeep* upkeep = nullptr;
};

Rules rules_of(Operator op) {
    switch (op) {
    case Operator::atom:
    case Operator::operand:
    case Operator::ticks:
        break;
    case Operator::guard:
        return Rules(guard_meaning);
    case Operator::both:
        return Rules(both_meaning);
    case Operator::either:
        return Rules(either_meaning);
    case Operator::except:
        return Rules(except_meaning);
    case Operator::in:
        return Rules(in_meaning);
    case Operator::start:
        return Rules(start_meaning);
    case Operator::end:
        return Rules(end_meaning);
    case Operator::state_union:
        return Rules(union_meaning);
    case Operator::intersection:
        return Rules(intersection_meaning);
    case Operator::complement:
        return Rules(complement_meaning);
    case Operator::maximal_range:
        return Rules(maximal_range_operator());
    case Operator::minimal_range:
        return Rules(minimal_range_operator());
    case Operator::iteration:
        return Rules(iteration_operator());
    case Operator::filter:
        return Rules(filter_operator());
    case Operator::relation:
        return Rules(relation_operator());
    case Operator::prolong:
        return Rules(prolong_operator());
    case Operator::neighbours:
        return Rules(neighbours_operator());
    case Operator::across:
        return Rules(across_meaning());
    case Operator::sliding:
        return Rules(sliding_operator());
    case Operator::over:
        return Rules(over_operator());
    }
    return {};
}

template <typename Rule>
const Rule& found(const Rule* rule) {
    if (rule == nullptr)
        throw std::logic_error("the engine has no rule for an operator");
    return *rule;
}

} // namespace

const Meaning& meaning_of(Operator op) {
    return found(rules_of(op).meaning);
}

const Upkeep& upkeep_of(const PlanNode& node) {
    switch (node.method) {
    case Method::leaf:
        return leaf_upkeep();
    case Method::pointwise:
        return pointwise_upkeep();
    case Method::selection:
        return selection_upkeep();
    case Method::seam:
        return seam_upkeep();
    case Method::replay:
        return replay_upkeep();
    case Method::own:
        break;
    }
    return found(rules_of(node.expression.op).upkeep);
}

} // namespace phen

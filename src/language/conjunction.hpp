// Builds expressions, and decides where in a chain of `and` each condition is tested.
#pragma once

#include "language/expression.hpp"

#include <functional>

namespace phen {

Expression combine(Operator op, Kind kind, const Extent& extent, std::vector<Expression> parts);

// Joins parts of one kind in a balanced tree, so that a long chain is not a deep one.
Expression combine_chain(Operator op, const Extent& extent, std::span<Expression> parts);

struct Conjunction {
    std::vector<Expression> present;
    std::vector<Expression> absent;
    std::vector<Condition> conditions;
};

// A condition that needs one input atom alone goes beside that atom, and so is tested as rows are read.
Expression arrange_conjunction(Conjunction conjunction, const Extent& extent,
                               const std::function<bool(const Atom&)>& is_input);

} // namespace phen

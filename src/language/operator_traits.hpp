// What the language must know of each operator. The engine has the rest, in src/engine/operators.
#pragma once

#include "language/expression.hpp"

namespace phen {

// Which parts give values to an operator's variables.
enum class Givers : std::uint8_t {
    first,
    second,
    both,   // a variable may take its values from either
    common, // only the variables that both give have values
};

// How far back an operator looks.
enum class Outlook : std::uint8_t {
    instant,     // what holds at a time depends on its operands at that time alone
    recent,      // it needs a few earlier instants, or its own unfinished results
    whole_spans, // it needs each span of its operands entire
};

struct OperatorTraits {
    std::string_view name; // stored state is filed under a hash of this, so it never changes
    Givers givers;
    Outlook outlook;
    bool has_items = false; // it is a form of `with`
};

OperatorTraits traits_of(Operator op);

} // namespace phen

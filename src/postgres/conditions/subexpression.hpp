// Evaluates a part of a planned test on its own.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "postgres/server/server.hpp"

extern "C" {
#include "nodes/execnodes.h"
}

namespace phen {

// The expression and all its parts.
List* nodes_of(const Expr* expression);

// Its executor state lives in the memory context that is current when it is made.
class Subexpression {
public:
    explicit Subexpression(const Expr* expression);

    // Each use of a parameter.
    const std::vector<const Param*>& parameters() const { return uses; }

    // Gives nothing for NULL or an error: another condition may be there to keep the test from these
    // arguments. The result is in the current memory context.
    std::optional<Datum> value(std::span<const Datum> arguments) const {
        return state == nullptr ? arguments[bare_parameter] : evaluate(arguments);
    }

    // For a value that is passed by reference, in a loop over rows.
    Datum value_or_zero(std::span<const Datum> arguments) const {
        return state == nullptr ? arguments[bare_parameter] : evaluate(arguments).value_or(0);
    }

    bool needs_subtransaction() const { return may_hold_resources; }

private:
    std::optional<Datum> evaluate(std::span<const Datum> arguments) const;

    std::vector<const Param*> uses;
    bool may_hold_resources = false; // when it fails
    std::size_t bare_parameter = 0;
    ExprState* state = nullptr;
    ExprContext* context = nullptr;
};

} // namespace phen

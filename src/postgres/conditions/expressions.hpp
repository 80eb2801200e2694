// The SQL in conditions, parsed and evaluated by the server itself.
#pragma once

#include "language/resolver.hpp"

#include "postgres/conditions/dictionary.hpp"
#include "postgres/conditions/quick_test.hpp"

extern "C" {
#include "nodes/execnodes.h"
}

namespace phen {

// Looks up the request's names on the search path, and writes it out again with every name qualified.
std::string resolve_names(const SqlRequest& request, Dictionary& dictionary);

// Lives in the memory context that was current when it was made.
class CompiledExpression {
public:
    // `resolved` is the result of resolve_names(), perhaps from long ago.
    CompiledExpression(const std::string& resolved, const SqlRequest& request, Dictionary& dictionary);

    const Expr* tree() const { return planned; }
    ValueType type() const { return result_type; }

    // The result is in the current memory context.
    std::optional<Datum> evaluate(std::span<const Datum> arguments) const;

    bool is_true(std::span<const Datum> arguments) const {
        return quick != nullptr ? quick->is_true(arguments) : DatumGetBool(evaluate(arguments).value_or(0));
    }

private:
    Extent extent;
    ValueType result_type;
    Expr* planned = nullptr;
    ExprState* state = nullptr;
    ExprContext* context = nullptr;
    std::unique_ptr<QuickTest> quick;
};

} // namespace phen

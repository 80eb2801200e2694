// The SQL in conditions, with the executor's state. The server checks the right to call a function when that
// state is built, so it must not be kept beyond a transaction.
#pragma once

#include "postgres/conditions/compiled_expression.hpp"

extern "C" {
#include "nodes/execnodes.h"
}

namespace phen {

// Lives in the memory context that was current when it was made.
class ReadyExpression {
public:
    explicit ReadyExpression(const CompiledExpression& source);

    // A quick test has no need of the executor. It has no tree, and only is_true() can run it.
    const Expr* tree() const { return planned; }
    ValueType type() const { return compiled->type; }

    // The result is in the current memory context.
    std::optional<Datum> evaluate(std::span<const Datum> arguments) const;

    bool is_true(std::span<const Datum> arguments) const {
        return quick != nullptr ? quick->is_true(arguments) : DatumGetBool(evaluate(arguments).value_or(0));
    }

private:
    const CompiledExpression* compiled;
    const QuickTest* quick;
    Expr* planned = nullptr;
    ExprState* state = nullptr;
    ExprContext* context = nullptr;
};

// Makes each expression ready when it is first wanted, in a child of the memory context that was current when
// this was made.
class ReadyExpressions {
public:
    explicit ReadyExpressions(std::span<const CompiledExpression> all);

    const ReadyExpression& operator[](std::size_t handle);

private:
    void count_against_limit();

    std::span<const CompiledExpression> compiled;
    std::unordered_map<std::size_t, ReadyExpression> ready; // by handle
    MemoryContext home;
    std::vector<std::vector<std::byte>> reserved;
    std::size_t bytes_counted = 0;
};

} // namespace phen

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
    ReadyExpression(const CompiledExpression& source, bool may_be_quick);

    // A quick test has no need of the executor. It has no tree, and only is_true() can run it.
    const Expr* tree() const { return planned; }
    ValueType type() const { return compiled->type; }

    // The result is in the current memory context.
    std::optional<Datum> evaluate(std::span<const Datum> arguments) const;

    std::optional<Datum> evaluate_with_nulls(std::span<const std::optional<Datum>> arguments) const;

    bool is_true(std::span<const Datum> arguments) const {
        return quick != nullptr ? quick->is_true(arguments) : DatumGetBool(evaluate(arguments).value_or(0));
    }

private:
    std::optional<Datum> run() const;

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

    const ReadyExpression& operator[](std::size_t handle) { return find(handle, true); }
    // For arguments that may be NULL, which a quick test cannot take.
    const ReadyExpression& in_full(std::size_t handle) { return find(handle, false); }

private:
    const ReadyExpression& find(std::size_t handle, bool may_be_quick);
    void count_against_limit();

    std::span<const CompiledExpression> compiled;
    std::map<std::pair<std::size_t, bool>, ReadyExpression> ready;
    MemoryContext home;
    std::vector<std::vector<std::byte>> reserved;
    std::size_t bytes_counted = 0;
};

} // namespace phen

#include "postgres/conditions/ready_expression.hpp"

#include "postgres/conditions/in_context.hpp"
#include "postgres/server/settings.hpp"

extern "C" {
#include "executor/executor.h"
#include "utils/memutils.h"
}

namespace phen {

ReadyExpression::ReadyExpression(const CompiledExpression& source)
    : compiled(&source), planned(source.tree()) {
    server([&] {
        state = ExecInitExpr(planned, nullptr);
        context = CreateStandaloneExprContext();
        // evaluate() uses its caller's context instead, and this one would cost 8 kB for each expression.
        MemoryContextDelete(context->ecxt_per_tuple_memory);
        context->ecxt_param_list_info = makeParamList(static_cast<int>(source.argument_types.size()));
        for (std::size_t i = 0; i < source.argument_types.size(); ++i)
            context->ecxt_param_list_info->params[i] = {0, false, 0, source.argument_types[i]};
    });
    if (settings::fast_paths && source.expected == Expected::boolean)
        quick = make_quick_test(planned);
}

std::optional<Datum> ReadyExpression::evaluate(std::span<const Datum> arguments) const {
    for (std::size_t i = 0; i < arguments.size(); ++i)
        context->ecxt_param_list_info->params[i].value = arguments[i];
    bool is_null = false;
    try {
        context->ecxt_per_tuple_memory = CurrentMemoryContext;
        const Datum result = server([&] { return ExecEvalExpr(state, context, &is_null); });
        return is_null ? std::nullopt : std::optional(result);
    } catch (const ServerError& error) {
        add_context(error, "while evaluating " + from_utf8(std::string(compiled->extent.text())));
        throw;
    }
}

const ReadyExpression& ReadyExpressions::operator[](std::size_t handle) {
    const InContext scope(home);
    return ready.try_emplace(handle, compiled[handle]).first->second;
}

} // namespace phen

#include "postgres/conditions/ready_expression.hpp"

#include "postgres/conditions/in_context.hpp"
#include "postgres/server/settings.hpp"

extern "C" {
#include "executor/executor.h"
#include "utils/memutils.h"
}

namespace phen {

ReadyExpression::ReadyExpression(const CompiledExpression& source, bool may_be_quick)
    : compiled(&source), quick(may_be_quick ? source.planned->quick.get() : nullptr) {
    if (quick != nullptr)
        return;
    planned = source.tree();
    const std::vector<Oid>& types = source.planned->argument_types;
    server([&] {
        state = ExecInitExpr(planned, nullptr);
        context = CreateStandaloneExprContext();
        // evaluate() uses its caller's context instead, and this one would cost 8 kB for each expression.
        MemoryContextDelete(context->ecxt_per_tuple_memory);
        context->ecxt_param_list_info = makeParamList(static_cast<int>(types.size()));
        for (std::size_t i = 0; i < types.size(); ++i)
            context->ecxt_param_list_info->params[i] = {0, false, 0, types[i]};
    });
}

std::optional<Datum> ReadyExpression::evaluate(std::span<const Datum> arguments) const {
    for (std::size_t i = 0; i < arguments.size(); ++i)
        context->ecxt_param_list_info->params[i].value = arguments[i];
    return run();
}

std::optional<Datum>
ReadyExpression::evaluate_with_nulls(std::span<const std::optional<Datum>> arguments) const {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        ParamExternData& parameter = context->ecxt_param_list_info->params[i];
        parameter.value = arguments[i].value_or(0);
        parameter.isnull = !arguments[i];
    }
    return run();
}

std::optional<Datum> ReadyExpression::run() const {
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

ReadyExpressions::ReadyExpressions(std::span<const CompiledExpression> all)
    : compiled(all), home(server([] {
          return AllocSetContextCreate(CurrentMemoryContext, "phen expressions", ALLOCSET_DEFAULT_SIZES);
      })) {}

// Only the C++ heap is counted, so this reserves as much there as the server has allocated. The pages are
// never touched, and so cost nothing.
void ReadyExpressions::count_against_limit() {
    const std::size_t bytes = MemoryContextMemAllocated(home, false);
    if (bytes <= bytes_counted)
        return;
    reserved.emplace_back().reserve(bytes - bytes_counted);
    bytes_counted = bytes;
}

const ReadyExpression& ReadyExpressions::find(std::size_t handle, bool may_be_quick) {
    const InContext scope(home);
    const ReadyExpression& expression =
        ready.try_emplace({handle, may_be_quick}, compiled[handle], may_be_quick && settings::fast_paths)
            .first->second;
    count_against_limit();
    return expression;
}

} // namespace phen

#include "postgres/subexpression.hpp"

#include "postgres/guard.hpp"

extern "C" {
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "nodes/params.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

struct Contents {
    List* parameters;
    bool can_fail;
};

bool collect(Node* node, void* found) {
    if (node == nullptr)
        return false;
    auto* contents = static_cast<Contents*>(found);
    if (IsA(node, Param))
        contents->parameters = lappend(contents->parameters, node);
    else if (IsA(node, FuncExpr)) // leakproof functions, such as the widening casts, raise no errors
        contents->can_fail |= !get_func_leakproof(castNode(FuncExpr, node)->funcid);
    else if (!IsA(node, Const) && !IsA(node, RelabelType))
        contents->can_fail = true;
#if PG_VERSION_NUM >= 160000
    return expression_tree_walker(node, collect, found);
#else
    return expression_tree_walker(node, reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(collect)),
                                  found);
#endif
}

} // namespace

Subexpression::Subexpression(const Expr* expression) {
    while (IsA(expression, RelabelType))
        expression = castNode(RelabelType, expression)->arg;
    Contents contents{NIL, false};
    server([&] { collect(reinterpret_cast<Node*>(const_cast<Expr*>(expression)), &contents); });
    fallible = contents.can_fail;
    int highest = 0;
    for (int index = 0; index < list_length(contents.parameters); ++index) {
        uses.push_back(list_nth_node(Param, contents.parameters, index));
        highest = std::max(highest, uses.back()->paramid);
    }
    if (IsA(expression, Param)) {
        bare_parameter = highest - 1;
        return;
    }
    server([&] {
        state = ExecInitExpr(const_cast<Expr*>(expression), nullptr);
        context = CreateStandaloneExprContext();
        context->ecxt_param_list_info = makeParamList(highest);
    });
}

std::optional<Datum> Subexpression::evaluate(std::span<const Datum> arguments) const {
    for (const Param* use : uses)
        context->ecxt_param_list_info->params[use->paramid - 1] = {arguments[use->paramid - 1], false,
                                                                   PARAM_FLAG_CONST, use->paramtype};
    bool is_null = false;
    const Datum result = server([&] { return ExecEvalExpr(state, context, &is_null); });
    return is_null ? std::nullopt : std::optional(result);
}

} // namespace phen

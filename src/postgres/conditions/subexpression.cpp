#include "postgres/conditions/subexpression.hpp"

#include "postgres/conditions/postgis_calls.hpp"
#include "postgres/server/guard.hpp"
#include "postgres/server/subtransaction.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "access/transam.h"
#include "catalog/pg_proc.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "nodes/params.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

bool collect(Node* node, void* found) {
    if (node == nullptr)
        return false;
    auto* nodes = static_cast<List**>(found);
    *nodes = lappend(*nodes, node);
    return walk_operands(node, collect, found);
}

// The server's own immutable functions of numbers. One that fails leaves nothing to roll back.
bool is_arithmetic(Oid function, const List* arguments) {
    return server([&] {
        for (int index = 0; index < list_length(arguments); ++index)
            if (TypeCategory(exprType(static_cast<const Node*>(list_nth(arguments, index)))) !=
                TYPCATEGORY_NUMERIC)
                return false;
        return function < FirstGenbkiObjectId && func_volatile(function) == PROVOLATILE_IMMUTABLE;
    });
}

bool fails_cleanly(const Node* node) {
    if (IsA(node, OpExpr))
        return is_arithmetic(castNode(OpExpr, node)->opfuncid, castNode(OpExpr, node)->args);
    if (!IsA(node, FuncExpr))
        return IsA(node, Param) || IsA(node, Const) || IsA(node, RelabelType) || IsA(node, List) ||
               IsA(node, CoalesceExpr);
    const auto* call = castNode(FuncExpr, node);
    return makes_point(call->funcid) || is_arithmetic(call->funcid, call->args);
}

// Gives false if the action fails.
template <typename Action>
bool attempt_in_place(Action action) {
    try {
        server(action);
        return true;
    } catch (const ServerError& error) {
        if (ERRCODE_TO_CATEGORY(error.data->sqlerrcode) != ERRCODE_DATA_EXCEPTION)
            throw;
        FreeErrorData(error.data);
        return false;
    }
}

} // namespace

List* nodes_of(const Expr* expression) {
    List* nodes = NIL;
    server([&] { collect(reinterpret_cast<Node*>(const_cast<Expr*>(expression)), &nodes); });
    return nodes;
}

Subexpression::Subexpression(const Expr* expression) {
    while (IsA(expression, RelabelType))
        expression = castNode(RelabelType, expression)->arg;
    const List* nodes = nodes_of(expression);
    int highest = 0;
    for (int index = 0; index < list_length(nodes); ++index) {
        const auto* node = static_cast<const Node*>(list_nth(nodes, index));
        may_hold_resources = may_hold_resources || !fails_cleanly(node);
        if (IsA(node, Param)) {
            uses.push_back(castNode(Param, node));
            highest = std::max(highest, uses.back()->paramid);
        }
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
    Datum result = 0;
    const auto run = [&] { result = ExecEvalExpr(state, context, &is_null); };
    const bool has_worked = may_hold_resources ? attempt([&] { server(run); }) : attempt_in_place(run);
    return has_worked && !is_null ? std::optional(result) : std::nullopt;
}

} // namespace phen

#include "postgres/subexpression.hpp"

#include "postgres/guard.hpp"
#include "postgres/postgis_calls.hpp"

extern "C" {
#include "access/xact.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "nodes/params.h"
#include "utils/lsyscache.h"
#include "utils/resowner.h"
}

namespace phen {
namespace {

bool collect(Node* node, void* found) {
    if (node == nullptr)
        return false;
    auto* nodes = static_cast<List**>(found);
    *nodes = lappend(*nodes, node);
#if PG_VERSION_NUM >= 160000
    return expression_tree_walker(node, collect, found);
#else
    return expression_tree_walker(node, reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(collect)),
                                  found);
#endif
}

bool never_fails(const Node* node) {
    if (!IsA(node, FuncExpr))
        return IsA(node, Param) || IsA(node, Const) || IsA(node, RelabelType) || IsA(node, List);
    // The widening casts are leakproof, so they raise no errors.
    const Oid function = castNode(FuncExpr, node)->funcid;
    return server([&] { return get_func_leakproof(function); }) || makes_point(function);
}

// Runs the action in a subtransaction, and gives false if it fails or none can be started.
template <typename Action>
bool attempt(Action action) {
    if (IsInParallelMode())
        return false;
    MemoryContext context = CurrentMemoryContext;
    ResourceOwner owner = CurrentResourceOwner;
    server([] { BeginInternalSubTransaction(nullptr); });
    MemoryContextSwitchTo(context);
    ErrorData* failure = nullptr;
    try {
        server(action);
    } catch (const ServerError& error) {
        failure = error.data;
    }
    server(failure == nullptr ? ReleaseCurrentSubTransaction : RollbackAndReleaseCurrentSubTransaction);
    MemoryContextSwitchTo(context);
    CurrentResourceOwner = owner;

    if (failure == nullptr)
        return true;
    if (failure->sqlerrcode == ERRCODE_QUERY_CANCELED)
        throw ServerError(failure);
    FreeErrorData(failure);
    return false;
}

} // namespace

Subexpression::Subexpression(const Expr* expression) {
    while (IsA(expression, RelabelType))
        expression = castNode(RelabelType, expression)->arg;
    List* nodes = NIL;
    server([&] { collect(reinterpret_cast<Node*>(const_cast<Expr*>(expression)), &nodes); });
    int highest = 0;
    for (int index = 0; index < list_length(nodes); ++index) {
        const auto* node = static_cast<const Node*>(list_nth(nodes, index));
        can_fail = can_fail || !never_fails(node);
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
    if (!can_fail)
        server(run);
    else if (!attempt(run))
        return std::nullopt;
    return is_null ? std::nullopt : std::optional(result);
}

} // namespace phen

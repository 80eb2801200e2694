#include "postgres/subexpression.hpp"

#include "postgres/guard.hpp"
#include "postgres/postgis_calls.hpp"
#include "postgres/subtransaction.hpp"

extern "C" {
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "nodes/params.h"
#include "utils/lsyscache.h"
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
    else if (!attempt([&] { server(run); }))
        return std::nullopt;
    return is_null ? std::nullopt : std::optional(result);
}

} // namespace phen

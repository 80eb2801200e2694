#include "language/diagnostic.hpp"

#include "postgres/conditions/compiled_expression.hpp"
#include "postgres/conditions/subexpression.hpp"
#include "postgres/server/roles.hpp"

extern "C" {
#include "access/transam.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_proc.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "parser/parser.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
}

namespace phen {
namespace {

// What each $n stands for.
using Substitutes = std::vector<Node*>;

Node* make_parameter(std::size_t number, const TypeInfo& type) {
    return server([&] {
        Param* parameter = makeNode(Param);
        parameter->paramkind = PARAM_EXTERN;
        parameter->paramid = static_cast<int>(number);
        parameter->paramtype = type.base;
        parameter->paramtypmod = -1;
        parameter->paramcollid = type.collation;
        parameter->location = -1;
        return reinterpret_cast<Node*>(parameter);
    });
}

Node* make_constant(const Parameter& parameter, Dictionary& dictionary) {
    const TypeInfo& type = dictionary.type(parameter.type);
    const Datum datum = dictionary.datum_of(dictionary.parse(from_utf8(parameter.text), type), type);
    return server([&] {
        return reinterpret_cast<Node*>(
            makeConst(type.base, -1, type.collation, type.length, datum, false, type.by_value));
    });
}

Substitutes variables_of(const SqlRequest& request, Dictionary& dictionary) {
    Substitutes substitutes;
    for (const ValueType type : request.variables)
        substitutes.push_back(make_parameter(substitutes.size() + 1, dictionary.type(type)));
    return substitutes;
}

Node* substitute(ParseState* state, ParamRef* reference) {
    const auto& substitutes = *static_cast<const Substitutes*>(state->p_ref_hook_state);
    const auto index = static_cast<std::size_t>(reference->number) - 1;
    return index < substitutes.size() ? static_cast<Node*>(copyObjectImpl(substitutes[index])) : nullptr;
}

Node* analyse(const std::string& text, Substitutes& substitutes, Expected expected) {
    const std::string statement = "SELECT " + text;
    Node* tree = server([&] {
        List* parsed = raw_parser(statement.c_str(), RAW_PARSE_DEFAULT);
        const auto* select = castNode(SelectStmt, linitial_node(RawStmt, parsed)->stmt);
        ParseState* state = make_parsestate(nullptr);
        state->p_paramref_hook = substitute;
        state->p_ref_hook_state = &substitutes;
        Node* result =
            transformExpr(state, linitial_node(ResTarget, select->targetList)->val, EXPR_KIND_SELECT_TARGET);
        if (state->p_hasSubLinks)
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED), errmsg("a condition cannot hold a query"));
        if (state->p_hasAggs)
            ereport(ERROR, errcode(ERRCODE_GROUPING_ERROR), errmsg("a condition cannot call an aggregate"),
                    errhint("count, sum, avg, min and max go after \"with\", as in: e(K, P) over '1 hour' "
                            "with avg(P) > 5."));
        if (state->p_hasTargetSRFs)
            ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                    errmsg("a condition cannot call a function that returns a set"),
                    errhint("\"X is any A\" gives X each element of the array A."));
        if (exprType(result) == UNKNOWNOID)
            result = coerce_to_specific_type(state, result, expected == Expected::boolean ? BOOLOID : TEXTOID,
                                             "is");
        assign_expr_collations(state, result);
        free_parsestate(state);
        return result;
    });
    const Oid type = server([&] { return getBaseType(exprType(tree)); });
    const std::string type_name = server([&] { return format_type_be(type); });
    if (expected == Expected::boolean && type != BOOLOID)
        throw SqlError(ERRCODE_DATATYPE_MISMATCH,
                       "a condition must be true or false, not of type " + type_name);
    if (expected == Expected::array && !OidIsValid(server([&] { return get_element_type(type); })))
        throw SqlError(ERRCODE_DATATYPE_MISMATCH, "\"is any\" needs an array, not type " + type_name,
                       "A constant gets its type from a cast, as in '{1,2}'::int[].");
    if (expected != Expected::boolean && server([&] { return get_typtype(type); }) == TYPTYPE_PSEUDO)
        throw SqlError(ERRCODE_DATATYPE_MISMATCH, "a variable cannot have type " + type_name);
    if (server([&] { return contain_volatile_functions(tree); }))
        throw SqlError(ERRCODE_INVALID_OBJECT_DEFINITION, "a condition cannot call a volatile function",
                       "Rows are read more than once, so functions must be IMMUTABLE or STABLE.");
    return tree;
}

// NULLIF cannot name its operator's schema, so its text would later mean another comparison.
void check_nullif(const Node* tree) {
    const List* nodes = nodes_of(reinterpret_cast<const Expr*>(tree));
    for (int index = 0; index < list_length(nodes); ++index)
        if (const auto* node = static_cast<const NullIfExpr*>(list_nth(nodes, index));
            IsA(node, NullIfExpr) && node->opno >= FirstNormalObjectId)
            throw SqlError(ERRCODE_FEATURE_NOT_SUPPORTED,
                           std::string("nullif cannot compare values of type ") +
                               server([&] { return format_type_be(node->opresulttype); }),
                           "Compare them with <>, or call nullif in a function of your own.");
}

void note_extensions(Resolution& resolution, const Node* tree) {
    const List* nodes = nodes_of(reinterpret_cast<const Expr*>(tree));
    for (int index = 0; index < list_length(nodes); ++index) {
        const auto* node = static_cast<const Node*>(list_nth(nodes, index));
        if (IsA(node, FuncExpr))
            note_extension(resolution, ProcedureRelationId, castNode(FuncExpr, node)->funcid);
        if (IsA(node, OpExpr))
            note_extension(resolution, OperatorRelationId, castNode(OpExpr, node)->opno);
        if (IsA(node, Const) || IsA(node, FuncExpr) || IsA(node, RelabelType) || IsA(node, CoerceViaIO) ||
            IsA(node, ArrayCoerceExpr) || IsA(node, CoerceToDomain))
            note_extension(resolution, TypeRelationId, server([&] { return exprType(node); }));
    }
}

} // namespace

Resolution resolve_names(const SqlRequest& request, Dictionary& dictionary) {
    Substitutes substitutes = variables_of(request, dictionary);
    for (const Parameter& parameter : request.parameters)
        substitutes.push_back(make_parameter(substitutes.size() + 1, dictionary.type(parameter.type)));
    Node* tree = analyse(from_utf8(request.text), substitutes, request.expected);
    check_nullif(tree);

    const ActingAs with_no_schemas(GetUserId());
    Resolution resolution{server([&] { return deparse_expression(tree, NIL, false, false); }), {}};
    note_extensions(resolution, tree);
    return resolution;
}

Expr* CompiledExpression::tree() const {
    return server([&] { return static_cast<Expr*>(stringToNode(planned->tree.c_str())); });
}

CompiledExpression compile_expression(const std::string& resolved, const SqlRequest& request,
                                      Dictionary& dictionary) {
    Substitutes substitutes = variables_of(request, dictionary);
    for (const Parameter& parameter : request.parameters)
        substitutes.push_back(make_constant(parameter, dictionary));
    Node* tree = nullptr;
    {
        const ActingAs with_no_schemas(GetUserId());
        tree = analyse(resolved, substitutes, request.expected);
    }
    CompiledExpression compiled{nullptr, {}, request.extent};
    Expr* planned = server([&] {
        const Oid type = exprType(tree);
        compiled.type = {request.expected == Expected::array ? get_base_element_type(type) : type,
                         exprTypmod(tree), exprCollation(tree)};
        return expression_planner(reinterpret_cast<Expr*>(tree));
    });
    // This refuses a function that the role may not call, while the error can still point at its place.
    server([&] { ExecInitExpr(planned, nullptr); });

    PlannedSql sql{server([&] { return nodeToString(planned); }), {}, nullptr};
    for (const ValueType type : request.variables)
        sql.argument_types.push_back(dictionary.type(type).base);
    if (request.expected == Expected::boolean)
        sql.quick = make_quick_test(planned);
    compiled.planned = std::make_shared<const PlannedSql>(std::move(sql));
    return compiled;
}

} // namespace phen

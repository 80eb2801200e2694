#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "postgres/conditions/quick_test.hpp"

#include "postgres/server/guard.hpp"

extern "C" {
#include "nodes/nodeFuncs.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

// A comparison is the set of outcomes for which it is true.
using Outcomes = unsigned;
constexpr Outcomes less = 1;
constexpr Outcomes equal = 2;
constexpr Outcomes greater = 4;

enum class Domain { integer, real, numeric };

struct Comparator {
    Oid function;
    Domain domain;
    Outcomes outcomes;
};

// clang-format off
#define COMPARISONS(prefix, domain) \
    {prefix##LT, domain, less},    {prefix##LE, domain, less | equal},    {prefix##EQ, domain, equal}, \
    {prefix##GT, domain, greater}, {prefix##GE, domain, greater | equal}, {prefix##NE, domain, less | greater}

constexpr Comparator comparators[] = {
    COMPARISONS(F_INT2, Domain::integer),  COMPARISONS(F_INT24, Domain::integer),
    COMPARISONS(F_INT28, Domain::integer), COMPARISONS(F_INT42, Domain::integer),
    COMPARISONS(F_INT4, Domain::integer),  COMPARISONS(F_INT48, Domain::integer),
    COMPARISONS(F_INT82, Domain::integer), COMPARISONS(F_INT84, Domain::integer),
    COMPARISONS(F_INT8, Domain::integer),  COMPARISONS(F_FLOAT4, Domain::real),
    COMPARISONS(F_FLOAT48, Domain::real),  COMPARISONS(F_FLOAT84, Domain::real),
    COMPARISONS(F_FLOAT8, Domain::real),   COMPARISONS(F_NUMERIC_, Domain::numeric),
};
// clang-format on
#undef COMPARISONS

// Each either keeps the value, or rounds it as a conversion to double does.
bool is_widening(Oid cast) {
    switch (cast) {
    case F_INT4_INT2:
    case F_INT8_INT2:
    case F_INT8_INT4:
    case F_FLOAT4_INT2:
    case F_FLOAT8_INT2:
    case F_FLOAT8_INT4:
    case F_FLOAT8_INT8:
    case F_FLOAT8_FLOAT4:
    case F_NUMERIC_INT2:
    case F_NUMERIC_INT4:
    case F_NUMERIC_INT8:
        return true;
    default:
        return false;
    }
}

struct Side {
    static constexpr int no_parameter = -1;

    Oid type;
    int parameter;
    Datum constant;

    template <typename Number>
    Number value(std::span<const Datum> arguments) const {
        const Datum datum = parameter == no_parameter ? constant : arguments[parameter];
        if constexpr (std::is_floating_point_v<Number>) {
            if (type == FLOAT8OID)
                return DatumGetFloat8(datum);
            if (type == FLOAT4OID)
                return DatumGetFloat4(datum);
        }
        if (type == INT8OID)
            return static_cast<Number>(DatumGetInt64(datum));
        return type == INT4OID ? DatumGetInt32(datum) : DatumGetInt16(datum);
    }
};

std::optional<Side> operand_of(const Node* node) {
    if (IsA(node, RelabelType))
        return operand_of(reinterpret_cast<const Node*>(castNode(RelabelType, node)->arg));
    if (IsA(node, FuncExpr) && is_widening(castNode(FuncExpr, node)->funcid))
        return operand_of(static_cast<const Node*>(linitial(castNode(FuncExpr, node)->args)));
    if (IsA(node, Const) && !castNode(Const, node)->constisnull)
        return Side{exprType(node), Side::no_parameter, castNode(Const, node)->constvalue};
    if (IsA(node, Param) && castNode(Param, node)->paramkind == PARAM_EXTERN)
        return Side{server([&] { return getBaseType(exprType(node)); }), castNode(Param, node)->paramid - 1,
                    0};
    return std::nullopt;
}

template <typename Number>
class Comparison final : public QuickTest {
public:
    Comparison(Side first, Outcomes wanted, Side second) : left(first), right(second), outcomes(wanted) {}

    bool is_true(std::span<const Datum> arguments) const override {
        const auto a = left.value<Number>(arguments);
        const auto b = right.value<Number>(arguments);
        if constexpr (std::is_floating_point_v<Number>) {
            // NaN equals itself, and is greater than any number.
            if (std::isunordered(a, b))
                return holds(std::isnan(a), std::isnan(b));
        }
        return holds(a, b);
    }

private:
    template <typename Value>
    bool holds(Value a, Value b) const {
        return (outcomes >> (int{a >= b} + int{a > b}) & 1) != 0;
    }

    Side left;
    Side right;
    Outcomes outcomes;
};

class Connective final : public QuickTest {
public:
    Connective(BoolExprType type, std::vector<std::unique_ptr<QuickTest>> tests)
        : operands(std::move(tests)), decisive(type != AND_EXPR), result(type == OR_EXPR) {}

    bool is_true(std::span<const Datum> arguments) const override {
        for (const auto& operand : operands) {
            if (operand->is_true(arguments) == decisive)
                return result;
        }
        return !result;
    }

private:
    std::vector<std::unique_ptr<QuickTest>> operands;
    bool decisive; // the value of an operand that settles it
    bool result;   // what it then is
};

bool is_integer(const Side& operand) {
    return operand.type == INT2OID || operand.type == INT4OID || operand.type == INT8OID;
}

bool is_number(const Side& operand) {
    return is_integer(operand) || operand.type == FLOAT4OID || operand.type == FLOAT8OID;
}

Outcomes mirrored(Outcomes outcomes) {
    return (outcomes & equal) | ((outcomes & less) != 0 ? greater : 0) |
           ((outcomes & greater) != 0 ? less : 0);
}

// Compares the integer with the constant's floor instead.
std::unique_ptr<QuickTest> compare_with_numeric(const Side& integer, Outcomes outcomes, const Side& bound) {
    if (!is_integer(integer) || bound.type != NUMERICOID || bound.parameter != Side::no_parameter)
        return nullptr;
    const auto call = [](PGFunction function, Datum value) {
        return server([&] { return DirectFunctionCall1(function, value); });
    };
    constexpr double surely_int8 = 9e18;
    if (!(std::abs(DatumGetFloat8(call(numeric_float8_no_overflow, bound.constant))) < surely_int8))
        return nullptr;
    const Datum floor = call(numeric_floor, bound.constant);
    if (!DatumGetBool(server([&] { return DirectFunctionCall2(numeric_eq, floor, bound.constant); })))
        outcomes = (outcomes & greater) | ((outcomes & less) != 0 ? less | equal : 0);
    return std::make_unique<Comparison<int64>>(integer, outcomes,
                                               Side{INT8OID, Side::no_parameter, call(numeric_int8, floor)});
}

std::unique_ptr<QuickTest> make_comparison(const OpExpr& test) {
    const Comparator* known = std::ranges::find(comparators, test.opfuncid, &Comparator::function);
    if (known == std::end(comparators))
        return nullptr;
    const std::optional<Side> left = operand_of(static_cast<const Node*>(linitial(test.args)));
    const std::optional<Side> right = operand_of(static_cast<const Node*>(lsecond(test.args)));
    if (!left || !right)
        return nullptr;
    if (known->domain == Domain::real)
        return is_number(*left) && is_number(*right)
                   ? std::make_unique<Comparison<double>>(*left, known->outcomes, *right)
                   : nullptr;
    if (is_integer(*left) && is_integer(*right))
        return std::make_unique<Comparison<int64>>(*left, known->outcomes, *right);
    return is_integer(*left) ? compare_with_numeric(*left, known->outcomes, *right)
                             : compare_with_numeric(*right, mirrored(known->outcomes), *left);
}

std::unique_ptr<QuickTest> make_connective(const BoolExpr& test) {
    std::vector<std::unique_ptr<QuickTest>> operands;
    for (int index = 0; index < list_length(test.args); ++index) {
        operands.push_back(make_quick_test(static_cast<const Expr*>(list_nth(test.args, index))));
        if (operands.back() == nullptr)
            return nullptr;
    }
    return std::make_unique<Connective>(test.boolop, std::move(operands));
}

} // namespace

std::unique_ptr<QuickTest> make_quick_test(const Expr* test) {
    server([] { check_stack_depth(); });
    if (IsA(test, OpExpr))
        return make_comparison(*castNode(OpExpr, test));
    if (IsA(test, BoolExpr))
        return make_connective(*castNode(BoolExpr, test));
    return nullptr;
}

} // namespace phen

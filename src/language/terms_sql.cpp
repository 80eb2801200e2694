// Writes conditions as SQL. Variables and parameters become $n, and constants are quoted, so nothing that a
// user wrote reaches the server's parser except the names and numbers that the lexer accepted.
#include "language/measures.hpp"
#include "language/names.hpp"
#include "language/terms.hpp"

#include <algorithm>

namespace phen {
namespace {

std::string literal(const std::string& value) {
    std::string text = "E'";
    for (const char c : value)
        text.append(c == '\'' || c == '\\' ? 2 : 1, c);
    return text + "'";
}

bool is_truth_value(const Formula& formula) {
    return formula.syntax == Syntax::word && (formula.text == "true" || formula.text == "false");
}

template <typename Item>
std::size_t position_in(const std::vector<Item>& items, const Item& item) {
    return static_cast<std::size_t>(std::ranges::find(items, item) - items.begin());
}

} // namespace

SqlExpression Terms::sql(const Formula& formula, Expected expected, Expression* owner) {
    if (expected == Expected::boolean && formula.syntax == Syntax::word && !is_truth_value(formula))
        refuse_unknown(formula);
    SqlDraft sql = draft(formula, expected, owner);
    std::string signature = sql.request.text;
    for (const Parameter& given : sql.request.parameters)
        signature += literal(given.text);
    std::string wording = sql.request.text;
    for (const std::string& name : sql.parameter_names)
        wording += literal(name);
    return {resolver.compile(sql.request).handle, std::move(sql.inputs), std::move(signature),
            std::move(wording)};
}

Terms::SqlDraft Terms::draft(const Formula& formula, Expected expected, Expression* owner) {
    SqlDraft sql;
    sql.owner = owner;
    sql.request.expected = expected;
    sql.request.extent = formula.extent;
    collect_inputs(formula, sql);
    // Alone, as in "X is true", it meets no type to take, and would be text.
    sql.request.text = is_truth_value(formula) ? formula.text : sql_text(formula, sql);
    return sql;
}

void Terms::collect_inputs(const Formula& formula, SqlDraft& sql) {
    if (formula.syntax == Syntax::variable || formula.syntax == Syntax::previous ||
        forms.contains(&formula)) {
        const Variable input = input_variable(formula, sql);
        if (position_in(sql.inputs, input) == sql.inputs.size()) {
            sql.inputs.push_back(input);
            sql.request.variables.push_back(definition.variables[input].type);
        }
    } else if (formula.syntax == Syntax::parameter) {
        if (position_in(sql.parameter_names, formula.text) == sql.parameter_names.size()) {
            sql.parameter_names.push_back(formula.text);
            sql.request.parameters.push_back(parameter(formula));
        }
    } else {
        for (const Formula& operand : formula.operands)
            collect_inputs(operand, sql);
    }
}

Variable Terms::measure_variable(const Formula& call, SqlDraft& sql) {
    if (sql.owner == nullptr)
        throw DefinitionError(
            Fault::wrong_kind, call.extent,
            "the argument of an aggregate cannot call " + quoted(call.extent.text()),
            "Give the inner value a definition of its own, with \"is\", and aggregate that.");
    // Each form has its own.
    const Variable result = variable(Name{
        std::string(call.extent.text()) + " " + std::to_string(forms.at(&call)->extent.end), call.extent});
    if (std::ranges::count(sql.owner->measures, result, &Measure::result) > 0)
        return result;

    Measure measure{measure_called(call).value_or(MeasureKind::count), call.extent, result, {}, {}};
    std::optional<ValueType> type;
    if (!call.operands.empty() && call.operands[0].syntax == Syntax::variable) {
        measure.variable = input_variable(call.operands[0], sql);
        type = definition.variables[*measure.variable].type;
    } else if (!call.operands.empty() && is_aggregate(measure.kind)) {
        measure.term = this->sql(call.operands[0], Expected::value, nullptr);
        type = resolver.compile(draft(call.operands[0], Expected::value, nullptr).request).type;
    } else if (!call.operands.empty()) {
        throw DefinitionError(Fault::syntax, call.operands[0].extent, "next() takes one variable",
                              "For example: abs(S - next(S)).");
    }
    definition.variables[result].type = resolver.type_of(measure.kind, type, call.extent);
    sql.owner->measures.push_back(std::move(measure));
    return result;
}

Variable Terms::input_variable(const Formula& formula, SqlDraft& sql) {
    if (forms.contains(&formula))
        return measure_variable(formula, sql);
    const Formula& term = formula.syntax == Syntax::previous ? formula.operands[0] : formula;
    const Variable current = variable(term);
    if (!typed[current]) {
        DefinitionError error = unbound_variable({term.text, term.extent});
        error.diagnostic.hint = "Use it in an atom, or give it a value with \"is\". If it is meant as a "
                                "constant, put it in single quotes.";
        throw DefinitionError(error);
    }
    if (formula.syntax == Syntax::variable)
        return current;

    if (sql.owner == nullptr)
        throw DefinitionError(Fault::syntax, formula.extent,
                              "prev() is allowed only in a condition after \"with\"",
                              "For example: ais(V, S) with abs(S - prev(S)) < 6.");
    const Variable earlier = variable(Name{"prev(" + term.text + ")", formula.extent});
    definition.variables[earlier].type = definition.variables[current].type;
    if (std::ranges::count(sql.owner->previous, current, &PreviousValue::current) == 0)
        sql.owner->previous.push_back({current, earlier});
    return earlier;
}

std::string Terms::call_text(const Formula& call, SqlDraft& sql) {
    if (!resolver.is_function(call.text)) {
        if (std::ranges::find(phenomena, call.text, &Phenomenon::name) == phenomena.end())
            refuse_unknown(call);
        throw DefinitionError(Fault::wrong_kind, call.extent,
                              quoted(call.text) + " cannot be used as a value",
                              "Join it to the condition with and, and use its variables.");
    }
    std::string arguments;
    for (const Formula& argument : call.operands) {
        if (argument.label)
            throw DefinitionError(Fault::syntax, argument.label->extent,
                                  "arguments of a SQL function go by position");
        arguments += (arguments.empty() ? "" : ", ") + sql_text(argument, sql);
    }
    return call.text + "(" + arguments + ")";
}

std::string Terms::sql_text(const Formula& formula, SqlDraft& sql) {
    const auto joined = [&](const std::string& between) {
        std::string text;
        for (const Formula& operand : formula.operands)
            text += (text.empty() ? "(" : " " + between + " ") + sql_text(operand, sql);
        return text + ")";
    };
    switch (forms.contains(&formula) ? Syntax::variable : formula.syntax) {
    case Syntax::variable:
    case Syntax::previous:
        return "$" + std::to_string(1 + position_in(sql.inputs, input_variable(formula, sql)));
    case Syntax::parameter:
        return "$" + std::to_string(1 + sql.inputs.size() + position_in(sql.parameter_names, formula.text));
    case Syntax::number:
        return "(" + formula.text + ")";
    case Syntax::text:
    case Syntax::word:
        return literal(formula.text);
    case Syntax::call:
        return call_text(formula, sql);
    case Syntax::cast:
        return "CAST(" + sql_text(formula.operands[0], sql) + " AS " + formula.text + ")";
    case Syntax::negation:
        return "(- " + sql_text(formula.operands[0], sql) + ")";
    case Syntax::logical_not:
        return "(NOT " + sql_text(formula.operands[0], sql) + ")";
    case Syntax::arithmetic:
    case Syntax::comparison:
        return joined(formula.text);
    case Syntax::conjunction:
        return joined("AND");
    case Syntax::disjunction:
        return joined("OR");
    case Syntax::anonymous:
        throw DefinitionError(Fault::unbound_variable, formula.extent, "_ has no value to use in a condition",
                              "Give the value a name where it appears in an atom.");
    case Syntax::assignment:
    case Syntax::membership:
    case Syntax::in:
    case Syntax::start:
    case Syntax::end:
    case Syntax::maximal_range:
    case Syntax::minimal_range:
    case Syntax::iteration:
    case Syntax::state_union:
    case Syntax::intersection:
    case Syntax::complement:
    case Syntax::filter:
    case Syntax::relation:
    case Syntax::prolong:
    case Syntax::with:
    case Syntax::over:
        break;
    }
    throw DefinitionError(Fault::wrong_kind, formula.extent, "this formula cannot be used as a value");
}

} // namespace phen

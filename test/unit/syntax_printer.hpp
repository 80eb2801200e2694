// Syntax trees as s-expressions.
#pragma once

#include "algebra/relations.hpp"
#include "language/syntax.hpp"

#include <array>

namespace phen {

inline std::string head_of(const Formula& formula) {
    constexpr std::array gap_tests{"<@", "=@", ">=@"};
    constexpr std::array length_tests{"less", "equal", "greater"};
    switch (formula.syntax) {
    case Syntax::variable:
        return "?" + formula.text;
    case Syntax::anonymous:
        return "_";
    case Syntax::number:
        return "#" + formula.text;
    case Syntax::text:
        return "'" + formula.text + "'";
    case Syntax::parameter:
        return "$" + formula.text;
    case Syntax::word:
    case Syntax::arithmetic:
    case Syntax::comparison:
        return formula.text;
    case Syntax::call:
        return formula.text + "()";
    case Syntax::cast:
        return "::" + formula.text;
    case Syntax::negation:
        return "minus";
    case Syntax::previous:
        return "prev";
    case Syntax::assignment:
        return "is";
    case Syntax::membership:
        return "is-any";
    case Syntax::conjunction:
        return "and";
    case Syntax::disjunction:
        return "or";
    case Syntax::logical_not:
        return "not";
    case Syntax::in:
        return "in";
    case Syntax::start:
        return "start";
    case Syntax::end:
        return "end";
    case Syntax::maximal_range:
        return "~>";
    case Syntax::minimal_range:
        return "~>>";
    case Syntax::iteration:
        return gap_tests.at(static_cast<std::size_t>(formula.gap_test));
    case Syntax::state_union:
        return "union";
    case Syntax::intersection:
        return "intersection";
    case Syntax::complement:
        return "complement";
    case Syntax::filter:
        return length_tests.at(static_cast<std::size_t>(formula.length_test));
    case Syntax::prolong:
        return "for";
    case Syntax::with:
        return "with";
    case Syntax::over:
        return "over";
    case Syntax::relation:
        break;
    }
    return std::string(relation_name(formula.relation));
}

inline std::string printed(const Formula& formula) {
    std::string text = head_of(formula);
    for (const Formula& operand : formula.operands)
        text += " " + (operand.label ? operand.label->text + ":" : "") + printed(operand);
    return formula.operands.empty() ? text : "(" + text + ")";
}

inline std::string printed(const Statement& statement) {
    std::string text = statement.hidden ? "hidden " : "";
    text += std::string(kind_name(statement.kind)) + " " + statement.name.text;
    for (const Name& argument : statement.arguments)
        text += " " + argument.text;
    if (!statement.source)
        return text + " := " + printed(statement.body);

    const Source& source = *statement.source;
    text += " <-";
    for (const Name& name : source.relation)
        text += " " + name.text;
    text += source.start ? " start:" + source.start->text : "";
    text += source.end ? " end:" + source.end->text : "";
    return text + (source.range ? " range:" + source.range->text : "");
}

} // namespace phen

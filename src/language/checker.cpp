#include "language/checker.hpp"

#include "algebra/interrupt.hpp"
#include "algebra/relations.hpp"
#include "language/characters.hpp"
#include "language/conjunction.hpp"
#include "language/first_attempts.hpp"
#include "language/measures.hpp"
#include "language/names.hpp"
#include "language/parser.hpp"
#include "language/scopes.hpp"
#include "language/terms.hpp"

#include <algorithm>
#include <array>

namespace phen {
namespace {

std::string described(Kind kind) {
    switch (kind) {
    case Kind::event:
        return "an event";
    case Kind::state:
        return "a state";
    case Kind::dynamic:
        return "a dynamic phenomenon";
    case Kind::static_input:
    case Kind::parameters:
        break;
    }
    return "a condition";
}

std::string conversion_hint(Kind found, Kind wanted) {
    if (found == Kind::state && wanted == Kind::event)
        return "start(...) and end(...) give a state's instants, and \"E in S\" keeps the events inside it. "
               "States combine with intersection, union and complement.";
    if (found == Kind::event && wanted == Kind::state)
        return "\"E ~> F\" makes a state from two events. Events combine with and, or and not.";
    if (found == Kind::dynamic)
        return "\"D for 0\" makes a state of a dynamic phenomenon, and start(D) and end(D) give its "
               "instants.";
    return "";
}

class Checker {
public:
    Checker(Terms& names, Clock time) : terms(names), clock(time) {}

    Expression expression(const Formula& formula) {
        poll_interrupts();
        if (is_condition(formula)) {
            condition(formula, nullptr); // a misspelt name is the likelier fault
            throw DefinitionError(Fault::wrong_kind, formula.extent,
                                  "a condition has no time, so it cannot stand alone here",
                                  "Join it to an event or a state with and.");
        }
        switch (formula.syntax) {
        case Syntax::conjunction:
            return conjunction(formula, formula.operands);
        case Syntax::logical_not:
            return conjunction(formula, {&formula, 1});
        case Syntax::disjunction:
            return chain(Operator::either, formula, Kind::event, "or");
        case Syntax::state_union:
            return chain(Operator::state_union, formula, Kind::state, "union");
        case Syntax::intersection:
            return chain(Operator::intersection, formula, Kind::state, "intersection");
        case Syntax::complement: {
            Expression result = chain(Operator::complement, formula, Kind::state, "complement");
            result.duration = clock.tick;
            return result;
        }
        case Syntax::in:
            return applied(Operator::in, Kind::event, formula, {Kind::event, Kind::state}, "in");
        case Syntax::start:
            return applied(Operator::start, Kind::event, formula, {Kind::state}, "start");
        case Syntax::end:
            return applied(Operator::end, Kind::event, formula, {Kind::state}, "end");
        case Syntax::maximal_range:
            return applied(Operator::maximal_range, Kind::state, formula, {Kind::event, Kind::event}, "~>");
        case Syntax::minimal_range:
            return applied(Operator::minimal_range, Kind::state, formula, {Kind::event, Kind::event}, "~>>");
        case Syntax::iteration:
            return iteration(formula);
        case Syntax::filter:
            return filter(formula);
        case Syntax::relation:
            return relation(formula);
        case Syntax::prolong:
            return prolong(formula);
        case Syntax::with:
        case Syntax::over:
            return form(formula);
        case Syntax::variable:
        case Syntax::anonymous:
        case Syntax::number:
        case Syntax::text:
        case Syntax::word:
        case Syntax::parameter:
        case Syntax::call:
        case Syntax::cast:
        case Syntax::negation:
        case Syntax::arithmetic:
        case Syntax::comparison:
        case Syntax::previous:
        case Syntax::assignment:
        case Syntax::membership:
            break;
        }
        return atom(formula);
    }

private:
    static bool is_connective(const Formula& formula) {
        return formula.syntax == Syntax::conjunction || formula.syntax == Syntax::disjunction ||
               formula.syntax == Syntax::logical_not;
    }

    bool is_condition(const Formula& formula) const {
        if (const auto phenomenon = terms.phenomenon_of(formula))
            return terms.kind_of(*phenomenon) >= Kind::static_input;
        if (is_connective(formula))
            return std::ranges::all_of(formula.operands, [&](auto& part) { return is_condition(part); });
        return formula.syntax < Syntax::conjunction;
    }

    // Such a condition goes to the server whole, which keeps its treatment of NULL.
    bool is_plain_sql(const Formula& formula) const {
        if (is_connective(formula))
            return std::ranges::all_of(formula.operands, [&](auto& part) { return is_plain_sql(part); });
        return !terms.phenomenon_of(formula) && formula.syntax != Syntax::assignment &&
               formula.syntax != Syntax::membership;
    }

    Condition condition(const Formula& formula, Expression* owner) {
        Condition result;
        result.extent = formula.extent;
        if (is_plain_sql(formula)) {
            result.test = Test::sql;
            result.sql = terms.sql(formula, Expected::boolean, owner);
        } else if (is_connective(formula)) {
            result.test = formula.syntax == Syntax::conjunction   ? Test::all
                          : formula.syntax == Syntax::disjunction ? Test::any
                                                                  : Test::none;
            for (const Formula& part : formula.operands)
                result.parts.push_back(condition(part, owner));
        } else if (terms.phenomenon_of(formula)) {
            result.test = Test::lookup;
            result.atom = terms.atom(formula);
        } else {
            const bool is_array = formula.syntax == Syntax::membership;
            result.test = is_array ? Test::membership : Test::assignment;
            result.target = terms.variable(formula.operands[0]);
            result.sql = terms.sql(formula.operands[1], is_array ? Expected::array : Expected::value, owner);
        }
        note_variables(result);
        return result;
    }

    Expression atom(const Formula& formula) {
        Expression result;
        result.extent = formula.extent;
        result.atom = terms.atom(formula);
        result.kind = terms.kind_of(result.atom.phenomenon);
        note_variables(result);
        return result;
    }

    static void require(const Expression& operand, Kind wanted, std::string_view user) {
        if (operand.kind != wanted)
            throw DefinitionError(Fault::wrong_kind, operand.extent,
                                  quoted(user) + " needs " + described(wanted) + " here, not " +
                                      described(operand.kind),
                                  conversion_hint(operand.kind, wanted));
    }

    Expression operand(const Formula& formula, Kind wanted, std::string_view user) {
        Expression result = expression(formula);
        require(result, wanted, user);
        return result;
    }

    // Where a state is wanted, any intervals will do.
    Expression applied(Operator op, Kind kind, const Formula& formula, std::initializer_list<Kind> operands,
                       std::string_view spelling) {
        std::vector<Expression> parts;
        for (const Kind wanted : operands) {
            const Expression& part = parts.emplace_back(expression(formula.operands[parts.size()]));
            if (wanted != Kind::state || part.kind != Kind::dynamic)
                require(part, wanted, spelling);
        }
        return combine(op, kind, formula.extent, std::move(parts));
    }

    Expression chain(Operator op, const Formula& formula, Kind kind, std::string_view spelling) {
        std::vector<Expression> parts;
        for (const Formula& part : formula.operands)
            parts.push_back(operand(part, kind, spelling));
        return combine_chain(op, formula.extent, parts);
    }

    Expression ticks(const Extent& extent) const {
        if (clock.tick == 0 || !clock.has_since)
            throw DefinitionError(Fault::wrong_kind, extent,
                                  "\"not\" with no event beside it needs a stream with resolution and since",
                                  "Write \"E and not F\", or give phen_create a resolution and a since.");
        return combine(Operator::ticks, Kind::event, extent, {});
    }

    Expression conjunction(const Formula& whole, std::span<const Formula> formulas) {
        Conjunction parts;
        for (const Formula& formula : formulas) {
            if (is_condition(formula))
                parts.conditions.push_back(condition(formula, nullptr));
            else if (formula.syntax == Syntax::logical_not)
                parts.absent.push_back(operand(formula.operands[0], Kind::event, "not"));
            else
                parts.present.push_back(expression(formula));
        }
        if (parts.present.empty())
            parts.present.push_back(ticks(whole.extent));
        if (parts.present.size() + parts.absent.size() > 1)
            for (const Expression& part : parts.present)
                require(part, Kind::event, "and");
        return arrange_conjunction(std::move(parts), whole.extent,
                                   [&](const Atom& atom) { return terms.is_input(atom.phenomenon); });
    }

    Expression iteration(const Formula& formula) {
        Expression result = applied(Operator::iteration, Kind::state, formula, {Kind::event}, "iteration");
        result.gap_test = formula.gap_test;
        terms.give_duration(result, formula.operands[1]);
        if (formula.operands.size() > 2)
            give_condition(result, formula.operands[2]);
        return result;
    }

    void give_condition(Expression& owner, const Formula& test) {
        if (!is_condition(test))
            throw DefinitionError(Fault::wrong_kind, test.extent,
                                  "\"with\" needs a condition, which has no time");
        owner.condition = condition(test, &owner);
        note_variables(owner);
    }

    Expression prolong(const Formula& formula) {
        std::vector<Expression> parts;
        parts.push_back(expression(formula.operands[0]));
        Expression result = combine(Operator::prolong, Kind::state, formula.extent, std::move(parts));
        terms.give_duration(result, formula.operands[1]);
        return result;
    }

    Expression form(const Formula& formula) {
        std::vector<Expression> parts;
        const bool is_event = parts.emplace_back(expression(formula.operands[0])).kind == Kind::event;
        Expression result;
        if (formula.syntax == Syntax::with) {
            result = combine(is_event ? Operator::neighbours : Operator::across,
                             is_event ? Kind::event : Kind::state, formula.extent, std::move(parts));
        } else if (is_duration(formula.operands[1])) {
            require(parts[0], Kind::event, "over");
            result = combine(Operator::sliding, Kind::state, formula.extent, std::move(parts));
            terms.give_duration(result, formula.operands[1]);
        } else {
            const Kind kind = parts.emplace_back(expression(formula.operands[1])).kind;
            if (kind == Kind::event)
                require(parts[1], Kind::state, "over");
            result = combine(Operator::over, kind, formula.extent, std::move(parts));
        }
        give_condition(result, formula.operands.back());
        check_measures(result);
        return result;
    }

    Expression filter(const Formula& formula) {
        std::vector<Expression> parts;
        parts.push_back(expression(formula.operands[0]));
        const Kind kind = parts[0].kind;
        if (kind == Kind::event)
            require(parts[0], Kind::state, "filter");
        Expression result = combine(Operator::filter, kind, formula.extent, std::move(parts));
        result.length_test = formula.length_test;
        terms.give_duration(result, formula.operands[1]);
        return result;
    }

    Expression relation(const Formula& formula) {
        const std::array takes_instant{takes_left_instant(formula.relation),
                                       takes_right_instant(formula.relation)};
        std::vector<Expression> parts;
        for (std::size_t side = 0; side < takes_instant.size(); ++side) {
            const Expression& part = parts.emplace_back(expression(formula.operands[side]));
            if (part.kind == Kind::event && !takes_instant[side])
                throw DefinitionError(Fault::wrong_kind, part.extent,
                                      quoted(relation_name(formula.relation)) + " needs intervals on its " +
                                          (side == 0 ? "left" : "right") + ", not an event",
                                      conversion_hint(Kind::event, Kind::state));
        }
        Expression result = combine(Operator::relation, Kind::dynamic, formula.extent, std::move(parts));
        result.relation = formula.relation;
        return result;
    }

    Terms& terms;
    Clock clock;
};

void name_columns(Phenomenon& definition) {
    static constexpr std::array<std::string_view, 12> taken{
        "id",     "start_time",  "end_time", "duration_seconds",
        "during", "detected_at", "tableoid", "ctid",
        "xmin",   "xmax",        "cmin",     "cmax"};
    for (const Name& variable : definition.statement.arguments) {
        std::string name = snake_case(variable.text);
        const auto refuse = [&](const std::string& reason) {
            return DefinitionError(Fault::column_collision, variable.extent,
                                   "variable " + quoted(variable.text) + " would be column " + quoted(name) +
                                       ", " + reason,
                                   "Rename the variable.");
        };
        if (definition.has_table() && std::ranges::find(taken, name) != taken.end())
            throw refuse("which every detection table already has");
        if (std::ranges::find(definition.columns, name, &Column::name) != definition.columns.end())
            throw refuse("which is already in the head");
        if (name.size() > max_name_bytes)
            throw refuse("which is too long");
        definition.columns.push_back({std::move(name), {}});
    }
}

// By the rules these are variables and text, which is seldom what one who knows SQL means.
void warn_of_sql_constants(const Formula& formula, std::vector<Diagnostic>& warnings) {
    if (formula.syntax == Syntax::variable) {
        const std::string name = folded(formula.text);
        if (name == "true" || name == "false" || name == "null")
            warnings.push_back({formula.extent, quoted(formula.text) + " is a variable, not a constant",
                                name == "null" ? "No constant stands for NULL. Write _ to match any value."
                                               : "Write " + name + " in lower case."});
    } else if (formula.syntax == Syntax::word && formula.text == "null") {
        warnings.push_back({formula.extent, "null is the text 'null' here",
                            "No constant stands for NULL. A variable that is used twice never takes it."});
    }
    for (const Formula& operand : formula.operands)
        warn_of_sql_constants(operand, warnings);
}

} // namespace

void check_definition(Plan& plan, Phenomenon& definition, Resolver& resolver, Clock clock) {
    name_columns(definition);
    refuse_first_attempts(definition.statement.body, plan.phenomena, resolver, clock);
    Terms terms(plan.phenomena, definition, resolver);
    definition.body = Checker(terms, clock).expression(definition.statement.body);

    const Kind found = definition.body.kind;
    if (found != definition.kind())
        throw DefinitionError(
            Fault::wrong_kind, definition.body.extent,
            quoted(definition.name()) + " is declared as " + described(definition.kind()) +
                ", but its formula is " + described(found),
            "Begin the statement with " + quoted(kind_name(found)) + "." +
                (found == Kind::event && definition.kind() == Kind::state
                     ? " For a state that holds from one such event until any other, write: "
                       "e(K, P) and P > 5 ~> e(K, _). For a set time, add: for '5 minutes'."
                     : ""));
    assign_scopes(definition, plan.warnings);
    warn_of_sql_constants(definition.statement.body, plan.warnings);
    for (std::size_t i = 0; i < definition.columns.size(); ++i)
        definition.columns[i].type = definition.variables[i].type;
}

} // namespace phen

#include "language/scopes.hpp"

#include "algebra/interrupt.hpp"
#include "language/names.hpp"
#include "language/operator_traits.hpp"
#include "language/terms.hpp"

#include <algorithm>

namespace phen {
namespace {

VariableSet variables_of(const Atom& atom) {
    VariableSet variables;
    for (const Argument& argument : atom.arguments)
        if (argument.variable)
            variables.set(*argument.variable);
    return variables;
}

// A variable that is used once matches anything, NULL included.
void drop_single_uses(Atom& atom, Scope& scope) {
    for (Argument& argument : atom.arguments)
        if (argument.variable && !scope.free[*argument.variable] &&
            std::ranges::count(atom.arguments, argument.variable, &Argument::variable) == 1) {
            scope.uses.reset(*argument.variable);
            argument.variable.reset();
        }
}

// The variables that two or more of the parts use.
template <typename Part>
VariableSet shared_by(const std::vector<Part>& parts) {
    VariableSet seen;
    VariableSet shared;
    for (const Part& part : parts) {
        shared |= seen & part.scope.uses;
        seen |= part.scope.uses;
    }
    return shared;
}

VariableSet measured_by(const Measure& measure) {
    VariableSet variables;
    if (measure.variable)
        variables.set(*measure.variable);
    if (measure.term)
        for (const Variable input : measure.term->inputs)
            variables.set(input);
    return variables;
}

VariableSet used_by_parts(const Expression& expression) {
    VariableSet variables;
    for (const Expression& part : expression.parts)
        variables |= part.scope.uses;
    return variables;
}

VariableSet compared_in(const Expression& expression) {
    VariableSet compared;
    for_each_part(expression, [&](const Expression& part) {
        if (part.condition)
            for_each_part(*part.condition, [&](const Condition& condition) {
                if (condition.test == Test::sql)
                    compared |= condition.scope.uses;
            });
    });
    return compared;
}

class ScopeAssigner {
public:
    ScopeAssigner(const std::vector<VariableInfo>& all, std::vector<Diagnostic>& found)
        : variables(all), warnings(found) {}

    void require_given(const VariableSet& wanted, const VariableSet& given) const {
        for_each_variable(wanted & ~given, variables.size(),
                          [&](Variable variable) { throw unbound_variable(variables[variable].name); });
    }

    void assign(Expression& expression, const VariableSet& outside) {
        Scope& scope = expression.scope;
        scope.free = scope.uses & outside;
        if (expression.op == Operator::atom) {
            drop_single_uses(expression.atom, scope);
            expression.locals = scope.uses & ~scope.free;
        } else if (expression.condition && traits_of(expression.op).has_items) {
            assign_form(expression, *expression.condition, outside);
        } else if (expression.condition) {
            assign_with_condition(expression, *expression.condition, outside);
        } else {
            const VariableSet shared = shared_by(expression.parts);
            for (Expression& part : expression.parts)
                assign(part, outside | shared);
            expression.locals = shared & ~outside;
            require_given(expression.locals, scope.gives);
            warn_of_shared_comparisons(expression);
        }
        scope.gives &= scope.free | expression.locals;
    }

private:
    void assign_form(Expression& form, Condition& condition, const VariableSet& outside) {
        Expression& operand = form.parts[0];
        Expression* window = form.parts.size() > 1 ? &form.parts[1] : nullptr;
        const VariableSet grouping = outside | (window != nullptr ? window->scope.uses : VariableSet());
        VariableSet results;
        for (const Measure& measure : form.measures)
            results.set(measure.result);
        const VariableSet tested = condition.scope.uses & ~results;
        const VariableSet items = items_of(form, tested, grouping);
        const VariableSet given = (window != nullptr ? window : &operand)->scope.gives;

        if (window != nullptr) {
            form.locals = window->scope.uses & (operand.scope.uses | tested) & ~outside;
            require_given(form.locals, given);
            assign(*window, outside | operand.scope.uses | tested);
        }
        form.outputs = condition.scope.gives & outside & ~used_by_parts(form) & ~results;
        assign(condition, grouping | operand.scope.uses | results);
        order(condition, given | results | (outside & ~form.outputs));
        assign(operand, grouping | items);
    }

    // Lists them in the order that the condition names them, so that their names play no part.
    VariableSet items_of(Expression& form, const VariableSet& tested, const VariableSet& grouping) const {
        const Scope& operand = form.parts[0].scope;
        VariableSet items;
        const auto add = [&](Variable variable) {
            require_given(VariableSet().set(variable), operand.gives);
            if (!items[variable])
                form.items.push_back(variable);
            items.set(variable);
        };
        for (const Measure& measure : form.measures) {
            for_each_variable(measured_by(measure) & grouping, variables.size(), [&](Variable variable) {
                throw DefinitionError(
                    Fault::wrong_kind, measure.extent,
                    "variable " + quoted(variables[variable].name.text) +
                        " divides the form into groups, so it has one value in each",
                    "A variable that is also in the head, after \"over\" or outside the form divides "
                    "it. A result leaves through \"is\", as in: with Mean is avg(S).");
            });
            if (measure.variable)
                add(*measure.variable);
            if (measure.term)
                std::ranges::for_each(measure.term->inputs, add);
        }
        for_each_variable(tested & operand.uses & ~grouping, variables.size(), [&](Variable variable) {
            const Name& name = variables[variable].name;
            if (form.op != Operator::neighbours)
                throw DefinitionError(Fault::wrong_kind, name.extent,
                                      "variable " + quoted(name.text) +
                                          " has many values here, so it must be in an aggregate",
                                      "Write max(" + name.text +
                                          ") or the like. To choose the items, test it before \"with\".");
            add(variable);
        });
        return items;
    }

    void assign_with_condition(Expression& expression, Condition& condition, const VariableSet& outside) {
        Expression& formula = expression.parts[0];
        VariableSet tested = condition.scope.uses;
        VariableSet given = formula.scope.gives;
        VariableSet earlier;
        for (const PreviousValue& value : expression.previous) {
            require_given(VariableSet().set(value.current), given);
            tested.set(value.current);
            earlier.set(value.earlier);
        }
        const VariableSet shared = formula.scope.uses & tested & ~outside;
        require_given(shared, expression.scope.gives);
        assign(condition, outside | formula.scope.uses | earlier);
        order(condition, given | earlier);
        assign(formula, outside | tested);

        // An iteration's instants are not grouped by these: each instant brings its own values.
        if (expression.op == Operator::guard)
            expression.locals = shared;
    }

    void assign(Condition& condition, const VariableSet& outside) {
        Scope& scope = condition.scope;
        scope.free = scope.uses & outside;
        if (condition.test == Test::lookup) {
            drop_single_uses(condition.atom, scope);
        } else if (condition.parts.empty()) {
            require_given(scope.uses & ~outside, scope.gives);
        } else {
            const VariableSet shared = shared_by(condition.parts);
            require_given(shared & ~outside, scope.gives);
            for (Condition& part : condition.parts)
                assign(part, outside | shared);
        }
    }

    // Lower goes first: tests as soon as they can run, then whatever multiplies the solutions least.
    static int rank(const Condition& part, const VariableSet& bound) {
        if ((part.scope.needs() & ~bound).any())
            return 4;
        if ((part.scope.free & ~bound).none())
            return 0;
        if (part.test == Test::assignment)
            return 1;
        return (part.scope.free & bound).any() ? 2 : 3;
    }

    void order(Condition& condition, VariableSet bound) const {
        if (condition.test == Test::assignment || condition.test == Test::membership)
            for (const Variable input : condition.sql.inputs)
                require_given(VariableSet().set(input), bound);
        for (auto next = condition.parts.begin(); next != condition.parts.end(); ++next) {
            poll_interrupts();
            if (condition.test != Test::all) {
                order(*next, bound);
                continue;
            }
            const auto best = std::ranges::min_element(next, condition.parts.end(), {},
                                                       [&](auto& part) { return rank(part, bound); });
            std::rotate(next, best, best + 1);
            order(*next, bound);
            bound |= next->scope.gives;
        }
    }

    void warn_of_shared_comparisons(const Expression& range) const {
        if (range.op != Operator::maximal_range && range.op != Operator::minimal_range)
            return;
        const VariableSet suspects = range.locals & compared_in(range.parts[0]) &
                                     compared_in(range.parts[1]) & range.parts[1].scope.gives;
        for_each_variable(suspects, variables.size(), [&](Variable variable) {
            const Name& name = variables[variable].name;
            warnings.push_back({name.extent,
                                "variable " + quoted(name.text) + " is compared on both sides of " +
                                    (range.op == Operator::maximal_range ? "~>" : "~>>") +
                                    ", so the state may never end",
                                "It has one value on both sides. Use two names if the values may differ."});
        });
    }

    const std::vector<VariableInfo>& variables;
    std::vector<Diagnostic>& warnings;
};

} // namespace

void note_variables(Condition& condition) {
    Scope& scope = condition.scope;
    scope.uses = scope.gives = variables_of(condition.atom);
    for (const Variable input : condition.sql.inputs)
        scope.uses.set(input);
    if (condition.test == Test::assignment || condition.test == Test::membership) {
        scope.uses.set(condition.target);
        scope.gives.set(condition.target);
    }
    if (condition.test == Test::any)
        scope.gives.set();
    for (const Condition& part : condition.parts) {
        scope.uses |= part.scope.uses;
        if (condition.test == Test::all)
            scope.gives |= part.scope.gives;
        else if (condition.test == Test::any)
            scope.gives &= part.scope.gives;
    }
}

void note_variables(Expression& expression) {
    Scope& scope = expression.scope;
    scope.uses = scope.gives = variables_of(expression.atom);
    for (const Expression& part : expression.parts)
        scope.uses |= part.scope.uses;
    if (expression.condition)
        scope.uses |= expression.condition->scope.uses;
    for (const PreviousValue& value : expression.previous)
        scope.uses.reset(value.earlier);
    for (const Measure& measure : expression.measures)
        scope.uses = (scope.uses | measured_by(measure)).reset(measure.result);
    if (expression.parts.empty())
        return;

    scope.gives = expression.parts.front().scope.gives;
    if (const Givers givers = traits_of(expression.op).givers; givers == Givers::both)
        scope.gives |= expression.parts.back().scope.gives;
    else if (givers == Givers::common)
        scope.gives &= expression.parts.back().scope.gives;
    else if (givers == Givers::second)
        scope.gives = expression.parts.back().scope.gives;
    if (expression.op == Operator::guard && expression.condition)
        scope.gives |= expression.condition->scope.gives;
    if (traits_of(expression.op).has_items && expression.condition)
        scope.gives |= expression.condition->scope.gives & ~used_by_parts(expression);
}

void assign_scopes(Phenomenon& definition, std::vector<Diagnostic>& warnings) {
    VariableSet head;
    for (Variable variable = 0; variable < definition.columns.size(); ++variable)
        head.set(variable);
    ScopeAssigner assigner(definition.variables, warnings);
    assigner.require_given(head, definition.body.scope.gives);
    assigner.assign(definition.body, head);
}

} // namespace phen

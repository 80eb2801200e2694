#include "language/terms.hpp"

#include "language/measures.hpp"
#include "language/names.hpp"

#include <algorithm>

namespace phen {
namespace {

std::string signature_of(const Phenomenon& phenomenon) {
    std::string list;
    for (const Column& column : phenomenon.columns)
        list += (list.empty() ? "" : ", ") + column.name;
    return phenomenon.name() + "(" + list + ")";
}

std::size_t labelled_column(const Name& label, const Phenomenon& callee) {
    for (std::size_t i = 0; i < callee.columns.size(); ++i) {
        // A label is folded to lower case, so `PortA:` arrives as porta.
        std::string joined = callee.columns[i].name;
        std::erase(joined, '_');
        if (label.text == callee.columns[i].name || (!callee.is_input() && label.text == joined))
            return i;
    }
    // A column that `as` has renamed still answers to its own name.
    if (const std::optional<Source>& source = callee.statement.source)
        if (const auto found = std::ranges::find(source->columns, label.text, &Name::text);
            found != source->columns.end())
            return static_cast<std::size_t>(found - source->columns.begin());
    throw DefinitionError(Fault::unknown_name, label.extent,
                          quoted(callee.name()) + " has no argument named " + quoted(label.text),
                          "It is " + signature_of(callee) + ".");
}

} // namespace

DefinitionError unbound_variable(const Name& name) {
    return {Fault::unbound_variable, name.extent,
            "variable " + quoted(name.text) + " does not get its values from an input",
            "Use it in an event, a state or a static input. It must be on both sides of or and union; what "
            "is under not, or to the right of ~>, ~>> or complement, gives no values."};
}

Terms::Terms(const std::vector<Phenomenon>& all, Phenomenon& checked, Resolver& database)
    : phenomena(all), definition(checked), resolver(database) {
    for (const Name& name : definition.statement.arguments)
        variable(name);
    find_measures(definition.statement.body, nullptr, false);
    std::vector<const Formula*> assignments;
    type_atoms(definition.statement.body, assignments);
    type_assignments(std::move(assignments));
}

std::optional<std::size_t> Terms::phenomenon_of(const Formula& formula) const {
    if (formula.syntax == Syntax::call || formula.syntax == Syntax::word)
        for (const std::size_t used : definition.depends_on)
            if (phenomena[used].name() == formula.text)
                return used;
    return std::nullopt;
}

Variable Terms::variable(const Name& name) {
    const auto [entry, is_new] = numbers.emplace(name.text, definition.variables.size());
    if (is_new && entry->second == max_variables)
        throw DefinitionError(Fault::limit, name.extent,
                              "a definition can have at most " + std::to_string(max_variables) +
                                  " variables");
    if (is_new)
        definition.variables.push_back({name, {}});
    return entry->second;
}

Variable Terms::variable(const Formula& formula) {
    return variable(Name{formula.text, formula.extent});
}

std::vector<const Formula*> Terms::arguments_by_column(const Formula& call, const Phenomenon& callee) const {
    const std::size_t wanted = callee.columns.size();
    const std::size_t given = call.operands.size();
    const bool has_labels = std::ranges::any_of(call.operands, [](auto& a) { return a.label.has_value(); });
    if (given > wanted || (given < wanted && !has_labels))
        throw DefinitionError(
            Fault::wrong_arity, call.extent,
            quoted(callee.name()) + " takes " + std::to_string(wanted) +
                (wanted == 1 ? " argument" : " arguments") + ", not " + std::to_string(given),
            "It is " + signature_of(callee) + ". Write _ for a value that does not matter.");
    std::vector<const Formula*> arguments(wanted);
    for (std::size_t i = 0; i < given; ++i) {
        const Formula& argument = call.operands[i];
        if (!argument.label && i > 0 && call.operands[i - 1].label)
            throw DefinitionError(Fault::syntax, argument.extent,
                                  "a positional argument cannot follow a named one");
        const std::size_t column = argument.label ? labelled_column(*argument.label, callee) : i;
        if (arguments[column] != nullptr)
            throw DefinitionError(Fault::duplicate_name, argument.extent,
                                  "argument " + quoted(callee.columns[column].name) + " is given twice");
        arguments[column] = &argument;
    }
    return arguments;
}

// Outside the condition of a form, and where a phenomenon has the name, these words are ordinary names.
void Terms::find_measures(const Formula& formula, const Formula* form, bool is_value) {
    if (form != nullptr && measure_called(formula) && (is_value || !phenomenon_of(formula)))
        forms.emplace(&formula, form);
    const bool is_form = formula.syntax == Syntax::with || formula.syntax == Syntax::over;
    const bool has_values = formula.syntax < Syntax::conjunction;
    for (const Formula& operand : formula.operands)
        find_measures(operand,
                      is_form && &operand == &formula.operands.back() ? &formula
                      : formula.syntax <= Syntax::logical_not         ? form
                                                                      : nullptr,
                      is_value || has_values);
}

void Terms::give_type(const Formula& term, ValueType type) {
    const Variable number = variable(term);
    ValueType& known = definition.variables[number].type;
    if (typed[number] && resolver.family_name(known) != resolver.family_name(type))
        throw DefinitionError(Fault::type_mismatch, term.extent,
                              "variable " + quoted(term.text) + " has type " + resolver.type_name(type) +
                                  " here, but " + resolver.type_name(known) + " elsewhere",
                              "Use two variables and compare them with a cast, or cast a column in a view.");
    known = typed[number] ? resolver.wider_type(known, type) : type;
    typed.set(number);
}

void Terms::type_atoms(const Formula& formula, std::vector<const Formula*>& assignments) {
    if (const auto callee = phenomenon_of(formula)) {
        const auto arguments = arguments_by_column(formula, phenomena[*callee]);
        for (std::size_t i = 0; i < arguments.size(); ++i)
            if (arguments[i] != nullptr && arguments[i]->syntax == Syntax::variable)
                give_type(*arguments[i], phenomena[*callee].columns[i].type);
    } else if (formula.syntax == Syntax::assignment || formula.syntax == Syntax::membership) {
        assignments.push_back(&formula);
    } else if (formula.syntax == Syntax::call) {
        // Before any variable is missed, since a misspelt atom leaves its variables without a type.
        if (!forms.contains(&formula) && !resolver.is_function(formula.text))
            refuse_unknown(formula);
    } else if (formula.syntax != Syntax::comparison) {
        for (const Formula& operand : formula.operands)
            type_atoms(operand, assignments);
    }
}

bool Terms::is_typed(const Formula& term) {
    if (term.syntax == Syntax::variable)
        return typed[variable(term)];
    return std::ranges::all_of(term.operands, [&](const Formula& operand) { return is_typed(operand); });
}

void Terms::type_assignments(std::vector<const Formula*> assignments) {
    while (!assignments.empty()) {
        auto ready = std::ranges::find_if(assignments, [&](auto* a) { return is_typed(a->operands[1]); });
        if (ready == assignments.end())
            ready = assignments.begin(); // its draft names the variable at fault
        const Formula& assignment = **ready;
        const Expected expected = assignment.syntax == Syntax::membership ? Expected::array : Expected::value;
        Expression any_owner;
        give_type(assignment.operands[0],
                  resolver.compile(draft(assignment.operands[1], expected, &any_owner).request).type);
        assignments.erase(ready);
    }
}

Atom Terms::atom(const Formula& formula) {
    Atom atom{phenomenon_of(formula).value_or(0), {}};
    const Phenomenon& callee = phenomena[atom.phenomenon];
    if (callee.kind() == Kind::parameters)
        throw DefinitionError(Fault::wrong_kind, formula.extent,
                              quoted(callee.name()) + " holds parameters, and cannot be part of a formula",
                              "Write $name for a parameter's value.");
    for (const Formula* term : arguments_by_column(formula, callee)) {
        const ValueType type = callee.columns[atom.arguments.size()].type;
        Argument& argument = atom.arguments.emplace_back();
        if (term == nullptr || term->syntax == Syntax::anonymous)
            continue;
        if (term->syntax == Syntax::variable) {
            argument.variable = variable(*term);
            continue;
        }
        if (term->syntax == Syntax::parameter)
            argument.parameter = term->text;
        else if (term->syntax != Syntax::number && term->syntax != Syntax::text &&
                 term->syntax != Syntax::word)
            throw DefinitionError(Fault::wrong_kind, term->extent,
                                  "an argument of " + quoted(callee.name()) +
                                      " must be a variable, a constant or _",
                                  "Put a variable here, and test it in a condition.");
        argument.constant_text = argument.parameter.empty() ? term->text : parameter(*term).text;
        argument.constant = resolver.constant(argument.constant_text, type, term->extent);
    }
    return atom;
}

Parameter Terms::parameter(const Formula& formula) {
    if (auto found = resolver.parameter(formula.text))
        return *found;
    throw DefinitionError(Fault::unknown_name, formula.extent,
                          "parameter " + quoted(formula.text) + " has no value",
                          "Add a row for it to a table that is declared with \"input parameters\".");
}

void Terms::give_duration(Expression& expression, const Formula& formula) {
    const bool is_parameter = formula.syntax == Syntax::parameter;
    expression.duration_parameter = is_parameter ? formula.text : "";
    expression.duration =
        resolver.duration(is_parameter ? parameter(formula).text : formula.text, formula.extent);
}

void Terms::refuse_unknown(const Formula& formula) const {
    if (measure_called(formula))
        throw DefinitionError(Fault::unknown_name, formula.extent,
                              quoted(formula.text) + " is not a phenomenon, an input or a function",
                              "To use the " + formula.text +
                                  "() of the language, put it in a condition after \"with\".");
    std::vector<std::string> names;
    for (const Phenomenon& phenomenon : phenomena)
        if (&phenomenon != &definition)
            names.push_back(phenomenon.name());
    if (formula.syntax == Syntax::call)
        std::ranges::move(resolver.function_names(), std::back_inserter(names));
    const std::string hint = nearest_name_hint(formula.text, names);
    throw DefinitionError(Fault::unknown_name, formula.extent,
                          quoted(formula.text) + " is not a phenomenon, an input or a function",
                          hint.empty() ? "Declare it with input, or define it." : hint);
}

} // namespace phen

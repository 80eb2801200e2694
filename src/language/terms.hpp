// The names in one definition: its variables and their types, its atoms, and the SQL in its conditions.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

#include <map>

namespace phen {

class Terms {
public:
    // Types every variable of the definition. Its dependencies must have been checked.
    Terms(const std::vector<Phenomenon>& all, Phenomenon& checked, Resolver& database);

    // The phenomenon that a call or a word names, if it names one.
    std::optional<std::size_t> phenomenon_of(const Formula& formula) const;
    Kind kind_of(std::size_t phenomenon) const { return phenomena[phenomenon].kind(); }
    bool is_input(std::size_t phenomenon) const { return phenomena[phenomenon].is_input(); }

    Atom atom(const Formula& formula);
    Variable variable(const Formula& formula);
    void give_duration(Expression& expression, const Formula& formula);

    // `owner` is the iteration or the form whose condition this is part of, if any. It gathers the uses of
    // prev(X) and of other measures.
    SqlExpression sql(const Formula& formula, Expected expected, Expression* owner);

private:
    struct SqlDraft {
        SqlRequest request;
        std::vector<Variable> inputs;
        std::vector<std::string> parameter_names;
        Expression* owner = nullptr;
    };

    Variable variable(const Name& name);
    std::vector<const Formula*> arguments_by_column(const Formula& call, const Phenomenon& callee) const;
    void find_measures(const Formula& formula, const Formula* form, bool is_value);
    Variable measure_variable(const Formula& call, SqlDraft& sql);
    void give_type(const Formula& term, ValueType type);
    void type_atoms(const Formula& formula, std::vector<const Formula*>& assignments);
    void type_assignments(std::vector<const Formula*> assignments);
    bool is_typed(const Formula& term);
    Parameter parameter(const Formula& formula);

    SqlDraft draft(const Formula& formula, Expected expected, Expression* owner);
    void collect_inputs(const Formula& formula, SqlDraft& sql);
    Variable input_variable(const Formula& formula, SqlDraft& sql);
    std::string sql_text(const Formula& formula, SqlDraft& sql);
    std::string call_text(const Formula& call, SqlDraft& sql);
    [[noreturn]] void refuse_unknown(const Formula& formula) const;

    const std::vector<Phenomenon>& phenomena;
    Phenomenon& definition;
    Resolver& resolver;
    std::map<std::string, Variable, std::less<>> numbers;
    VariableSet typed;
    std::map<const Formula*, const Formula*> forms; // for each call that is a measure
};

DefinitionError unbound_variable(const Name& name);

} // namespace phen

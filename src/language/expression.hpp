// A checked formula: names are resolved, chains are binary, and each part knows its variables.
#pragma once

#include "language/syntax.hpp"

#include <bitset>

namespace phen {

// Equal values of compatible types share one number.
using Value = std::uint32_t;
inline constexpr Value no_value = 0;

// A column's type, in the server's own numbers.
struct ValueType {
    std::uint32_t id = 0;
    std::int32_t modifier = -1;
    std::uint32_t collation = 0;

    friend bool operator==(const ValueType&, const ValueType&) = default;
};

// Variables are numbered within their definition.
using Variable = std::size_t;
inline constexpr std::size_t max_variables = 256;
using VariableSet = std::bitset<max_variables>;

struct VariableInfo {
    Name name;
    ValueType type;
};

// With neither a variable nor a constant, it matches anything.
struct Argument {
    std::optional<Variable> variable;
    Value constant = no_value;
    std::string constant_text;
    std::string parameter; // that gave the constant, if one did
};

struct Atom {
    std::size_t phenomenon = 0;
    std::vector<Argument> arguments;
};

struct Scope {
    VariableSet uses;  // all that appear in the part
    VariableSet gives; // those that get their values from it
    VariableSet free;  // those that also appear outside it

    VariableSet needs() const { return free & ~gives; }
};

// SQL that the server evaluates.
struct SqlExpression {
    std::size_t handle = 0;
    std::vector<Variable> inputs; // $1, $2, ...
    std::string signature;        // the text, and the values of its parameters
    std::string wording;          // the text, and their names
};

enum class Test : std::uint8_t { sql, assignment, membership, lookup, all, any, none };

// A formula that has no time.
struct Condition {
    Test test = Test::all;
    Extent extent;
    Scope scope;
    SqlExpression sql;            // sql, assignment, membership
    Variable target = 0;          // assignment, membership
    Atom atom;                    // lookup
    std::vector<Condition> parts; // all (in the order to try them), any, none
};

enum class Operator : std::uint8_t {
    atom,
    operand, // in a plan, stands for another node
    ticks,
    guard, // formula and condition
    both,
    either,
    except,
    in,
    start,
    end,
    maximal_range,
    minimal_range,
    iteration,
    state_union,
    intersection,
    complement,
    filter,
    relation,
    prolong,    // F for d
    neighbours, // E with c
    across,     // S with c
    sliding,    // E over d with c
    over,       // F over W with c
};

// The aggregates come first.
enum class MeasureKind : std::uint8_t {
    count,
    sum,
    avg,
    min,
    max,
    first,
    last,
    seconds,
    previous,
    next,
    since_previous,
    until_next,
};

// A call such as avg(S) or next(X) in the condition of a `with` form. To the condition it is a variable.
struct Measure {
    MeasureKind kind;
    Extent extent;
    Variable result;
    // Its argument is one of these, if it has one.
    std::optional<Variable> variable;
    std::optional<SqlExpression> term;
};

struct PreviousValue {
    Variable current;
    Variable earlier;
};

struct Expression {
    Operator op = Operator::atom;
    Kind kind = Kind::event;
    Extent extent;
    Scope scope;
    VariableSet locals; // "for some value" applies to these here
    std::vector<Expression> parts;

    Atom atom;
    std::size_t operand = 0;
    std::optional<Condition> condition; // guard, iteration, and the forms of `with`
    std::vector<PreviousValue> previous;
    std::vector<Measure> measures;
    std::vector<Variable> items; // the operand's variables that tell a form's items apart
    VariableSet outputs;         // those that a form's condition gives to the rest of the formula
    Duration duration = 0;       // the gap, the length, or the tick of a complement
    std::string duration_parameter;
    Relation relation = Relation::before;
    GapTest gap_test = GapTest::less;
    LengthTest length_test = LengthTest::less;
};

template <typename Visit>
void for_each_variable(const VariableSet& set, std::size_t count, Visit visit) {
    for (Variable variable = 0; variable < count; ++variable)
        if (set[variable])
            visit(variable);
}

// Visits a tree of expressions or of conditions, parents first.
template <typename Tree, typename Visit>
void for_each_part(Tree& tree, const Visit& visit) {
    visit(tree);
    for (auto& part : tree.parts)
        for_each_part(part, visit);
}

} // namespace phen

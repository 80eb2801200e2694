// The syntax tree: what a text says, before any name in it is looked up.
#pragma once

#include "algebra/span.hpp"
#include "language/attribution.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace phen {

// A stretch of a text of definitions, in bytes.
struct Extent {
    std::shared_ptr<const std::string> source;
    std::size_t begin = 0;
    std::size_t end = 0;

    std::string_view text() const { return std::string_view(*source).substr(begin, end - begin); }
};

struct Name {
    std::string text;
    Extent extent;
};

// Beside each: what Formula::text holds, then the operands.
enum class Syntax : std::uint8_t {
    variable,      // its name
    anonymous,     // _
    number,        // as written, with its sign if negative
    text,          // the value, without quotes
    word,          // a lower-case word with no parentheses: a constant, or a phenomenon without arguments
    parameter,     // $name: the name
    call,          // the name as written, perhaps schema.name; the arguments. An atom or a SQL function
    cast,          // the type as SQL, rebuilt from checked tokens; the value
    negation,      // unary minus; the value
    arithmetic,    // + - * / ^ or ||; left, right
    comparison,    // = <> < <= > >=; left, right
    previous,      // prev(X); the variable
    assignment,    // X is value; the variable, the value
    membership,    // X is any array; the variable, the array
    conjunction,   // two or more, none of them a conjunction
    disjunction,   // two or more
    logical_not,   // one
    in,            // event, state
    start,         // state
    end,           // state
    maximal_range, // starts, ends
    minimal_range, // starts, ends
    iteration,     // event, duration, and the condition if there is a `with`
    state_union,   // two or more
    intersection,  // two or more
    complement,    // left, right
    filter,        // formula, duration
    relation,      // left, right
    prolong,       // formula, duration
    with,          // formula, condition
    over,          // formula, a duration or another formula, condition
};

// Formulas, conditions and terms share one type: only the checker can tell an atom from a function call.
// A duration is a number, a text or a parameter.
struct Formula {
    Syntax syntax = Syntax::anonymous;
    Extent extent;
    std::string text;
    std::vector<Formula> operands;
    std::optional<Name> label; // `mmsi` in the argument `mmsi: V`
    Relation relation = Relation::before;
    GapTest gap_test = GapTest::less;
    LengthTest length_test = LengthTest::less;
};

enum class Kind : std::uint8_t { event, state, dynamic, static_input, parameters };

// Where an input's rows come from. Names are folded to lower case unless they were quoted, as in SQL.
struct Source {
    std::vector<Name> relation; // the table, after its schema if one was given
    std::vector<Name> columns;  // one for each argument, which `as` may call otherwise
    std::optional<Name> start;  // `at` or `between`
    std::optional<Name> end;    // `between`
    std::optional<Name> range;  // `during`
};

struct Statement {
    Kind kind = Kind::event;
    bool hidden = false;
    Name name;
    std::vector<Name> arguments;  // an input's columns, or a definition's head variables
    std::optional<Source> source; // inputs only
    Formula body;                 // definitions only
    Extent extent;                // from the first keyword to the full stop
    StatementNumber number = nobody;

    bool is_input() const { return source.has_value(); }
};

inline bool is_duration(const Formula& formula) {
    return formula.syntax == Syntax::text || formula.syntax == Syntax::number ||
           formula.syntax == Syntax::parameter;
}

std::string_view kind_name(Kind kind);

} // namespace phen

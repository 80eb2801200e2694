// Formulas, conditions and terms, by precedence climbing. Infix operators are read in parser_operators.cpp,
// and what stands between them in parser_operands.cpp.
#pragma once

#include "language/parser_tokens.hpp"

namespace phen {

// Loosest first.
enum class Precedence : std::uint8_t {
    relation,
    state_operator,
    range,
    loose_conjunction,
    disjunction,
    conjunction,
    in,
    logical_not,
    comparison,
    concatenation,
    sum,
    product,
    power,
    sign,
};

// Reads the formula of one statement.
class FormulaParser {
public:
    explicit FormulaParser(Tokens& input) : tokens(input) {}

    Formula parse() { return formula(Precedence::relation).root; }

private:
    struct Tree {
        Formula root;
        std::size_t height = 1;
    };
    struct Infix;

    // Every node is made and linked by these, which enforce the limits.
    Tree node(Syntax syntax, std::size_t begin, std::string text = {});
    Tree wrap(Syntax syntax, std::size_t begin, Tree operand, std::string text = {});
    void attach(Tree& parent, Tree operand);
    void check_depth(std::size_t depth);

    // Takes the operators that bind at least as tightly as `loosest`.
    Tree formula(Precedence loosest);

    // The same with the recursion bounded: inside a bracket or a prefix, and after an infix operator. The two
    // are counted apart, so that "a or (b)" is one level and not two.
    Tree nested(Precedence loosest);
    Tree right_operand(Precedence loosest);

    static const Infix* infix_named(std::string_view key);
    static bool is_infix(const Token& token) { return infix_named(token.key) != nullptr; }
    // The others are names wherever an operand may stand.
    static bool is_mostly_infix(const Token& token);
    void check_sequence(const Infix& earlier, const Infix& later);
    Tree operation(const Infix& infix, std::size_t begin, Tree left);
    Tree binary(const Infix& infix, std::size_t begin, Tree left, Tree right);
    Tree flat_chain(const Infix& infix, std::size_t begin, Tree first);
    Tree right_chain(const Infix& infix, std::size_t begin, Tree left);
    Tree iteration(const Infix& infix, std::size_t begin, Tree event);
    Tree form(const Infix& infix, std::size_t begin, Tree operand);
    Tree assignment(std::size_t begin, Tree variable);

    bool at_operand(std::size_t ahead);
    bool at_prefix(std::string_view key);
    Tree operand(Precedence loosest);
    Tree signed_operand();
    Tree primary();
    Tree leaf(Syntax syntax);
    Tree named();
    Tree word();
    Tree call(std::size_t name_tokens);
    Tree argument();
    Tree boundary(Syntax syntax);
    Tree previous();
    Tree filter();
    Tree duration();
    void refuse_collector();

    Tokens& tokens;
    std::size_t nesting = 0;
    std::size_t open_operators = 0;
    std::size_t parts = 0;
};

} // namespace phen

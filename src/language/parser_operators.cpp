#include "algebra/relations.hpp"
#include "language/names.hpp"
#include "language/parser.hpp"
#include "language/parser_formulas.hpp"

#include <algorithm>
#include <array>

namespace phen {
namespace {

// What a chain of operators of one precedence means. Only those that group left may be mixed.
enum class Grouping : std::uint8_t { refused, left, right, flat };

Precedence tighter_than(Precedence precedence) {
    return static_cast<Precedence>(static_cast<int>(precedence) + 1);
}

} // namespace

struct FormulaParser::Infix {
    std::string_view key;
    Precedence precedence;
    Syntax syntax;
    Grouping grouping = Grouping::refused;
    GapTest gap_test = GapTest::less;
};

const FormulaParser::Infix* FormulaParser::infix_named(std::string_view key) {
    static constexpr auto operators = std::to_array<Infix>({
        {"before", Precedence::relation, Syntax::relation, Grouping::right},
        {"meets", Precedence::relation, Syntax::relation},
        {"overlaps", Precedence::relation, Syntax::relation},
        {"starts", Precedence::relation, Syntax::relation},
        {"finishes", Precedence::relation, Syntax::relation},
        {"equals", Precedence::relation, Syntax::relation},
        {"contains", Precedence::relation, Syntax::relation},
        {"union", Precedence::state_operator, Syntax::state_union, Grouping::flat},
        {"intersection", Precedence::state_operator, Syntax::intersection, Grouping::flat},
        {"complement", Precedence::state_operator, Syntax::complement},
        {"~>", Precedence::range, Syntax::maximal_range},
        {"~>>", Precedence::range, Syntax::minimal_range},
        {"<@", Precedence::range, Syntax::iteration, Grouping::refused, GapTest::less},
        {"=@", Precedence::range, Syntax::iteration, Grouping::refused, GapTest::equal},
        {">=@", Precedence::range, Syntax::iteration, Grouping::refused, GapTest::at_least},
        {"for", Precedence::range, Syntax::prolong},
        {"over", Precedence::range, Syntax::over},
        {"with", Precedence::range, Syntax::with},
        {"aand", Precedence::loose_conjunction, Syntax::conjunction, Grouping::flat},
        {"or", Precedence::disjunction, Syntax::disjunction, Grouping::flat},
        {"and", Precedence::conjunction, Syntax::conjunction, Grouping::flat},
        {"in", Precedence::in, Syntax::in, Grouping::left},
        {"is", Precedence::comparison, Syntax::assignment},
        {"=", Precedence::comparison, Syntax::comparison},
        {"<>", Precedence::comparison, Syntax::comparison},
        {"<", Precedence::comparison, Syntax::comparison},
        {"<=", Precedence::comparison, Syntax::comparison},
        {">", Precedence::comparison, Syntax::comparison},
        {">=", Precedence::comparison, Syntax::comparison},
        {"||", Precedence::concatenation, Syntax::arithmetic, Grouping::left},
        {"+", Precedence::sum, Syntax::arithmetic, Grouping::left},
        {"-", Precedence::sum, Syntax::arithmetic, Grouping::left},
        {"*", Precedence::product, Syntax::arithmetic, Grouping::left},
        {"/", Precedence::product, Syntax::arithmetic, Grouping::left},
        {"^", Precedence::power, Syntax::arithmetic, Grouping::left},
    });
    const auto* found = std::ranges::find(operators, key, &Infix::key);
    return found == operators.end() ? nullptr : found;
}

bool FormulaParser::is_mostly_infix(const Token& token) {
    const Infix* infix = infix_named(token.key);
    return infix != nullptr && infix->syntax < Syntax::prolong;
}

FormulaParser::Tree FormulaParser::node(Syntax syntax, std::size_t begin, std::string text) {
    Tree tree;
    tree.root.syntax = syntax;
    tree.root.extent = tokens.since(begin);
    tree.root.text = std::move(text);
    if (++parts > max_statement_parts)
        throw DefinitionError(Fault::limit, tree.root.extent,
                              "a statement can have at most " + std::to_string(max_statement_parts) +
                                  " parts",
                              "Split it into several definitions, or put its constants in a static input.");
    return tree;
}

FormulaParser::Tree FormulaParser::wrap(Syntax syntax, std::size_t begin, Tree operand, std::string text) {
    Tree tree = node(syntax, begin, std::move(text));
    attach(tree, std::move(operand));
    return tree;
}

// Also stretches the parent over all that has been read.
void FormulaParser::attach(Tree& parent, Tree operand) {
    std::vector<Formula>& operands = parent.root.operands;
    if (parent.root.syntax == Syntax::conjunction && operand.root.syntax == Syntax::conjunction) {
        std::ranges::move(operand.root.operands, std::back_inserter(operands));
        --operand.height;
        --parts;
    } else {
        operands.push_back(std::move(operand.root));
    }
    parent.root.extent = tokens.since(parent.root.extent.begin);
    parent.height = std::max(parent.height, operand.height + 1);
    check_depth(parent.height);
}

void FormulaParser::check_depth(std::size_t depth) {
    if (depth > max_nesting)
        throw DefinitionError(Fault::limit, tokens.peek().extent,
                              "a formula can be nested at most " + std::to_string(max_nesting) + " deep",
                              "Give a part of it a name, with a hidden definition.");
}

FormulaParser::Tree FormulaParser::nested(Precedence loosest) {
    check_depth(++nesting);
    Tree tree = formula(loosest);
    --nesting;
    return tree;
}

FormulaParser::Tree FormulaParser::right_operand(Precedence loosest) {
    check_depth(++open_operators);
    Tree tree = formula(loosest);
    --open_operators;
    return tree;
}

FormulaParser::Tree FormulaParser::formula(Precedence loosest) {
    const std::size_t begin = tokens.mark();
    Tree tree = operand(loosest);
    const Infix* earlier = nullptr;
    for (;;) {
        const Infix* infix = infix_named(tokens.peek().key);
        if (infix == nullptr || infix->precedence < loosest)
            return tree;
        if (earlier != nullptr)
            check_sequence(*earlier, *infix);
        tokens.take();
        tree = operation(*infix, begin, std::move(tree));
        earlier = infix;
    }
}

// An operand takes every tighter operator, so one can be left over only after a duration.
void FormulaParser::check_sequence(const Infix& earlier, const Infix& later) {
    if (later.precedence < earlier.precedence || earlier.grouping == Grouping::left)
        return;
    const Extent& place = tokens.peek().extent;
    if (earlier.precedence == Precedence::comparison)
        throw DefinitionError(Fault::syntax, place, "comparisons cannot be chained",
                              "Join them with and, as in 0 < X and X < 9, or add parentheses.");
    if (later.syntax == Syntax::arithmetic)
        throw DefinitionError(Fault::syntax, place, "a duration cannot be calculated",
                              "Write a number of seconds, or quoted text such as '10 minutes'.");
    const std::string first(earlier.key);
    const std::string second(later.key);
    throw DefinitionError(
        Fault::syntax, place, quoted(second) + " cannot follow " + quoted(first) + " without parentheses",
        "Add parentheses to say which applies first, as in (A " + first + " B) " + second + " C.");
}

FormulaParser::Tree FormulaParser::operation(const Infix& infix, std::size_t begin, Tree left) {
    if (infix.syntax == Syntax::iteration)
        return iteration(infix, begin, std::move(left));
    if (infix.syntax >= Syntax::prolong)
        return form(infix, begin, std::move(left));
    if (infix.syntax == Syntax::assignment)
        return assignment(begin, std::move(left));
    if (infix.grouping == Grouping::flat)
        return flat_chain(infix, begin, std::move(left));
    if (infix.grouping == Grouping::right)
        return right_chain(infix, begin, std::move(left));
    return binary(infix, begin, std::move(left), right_operand(tighter_than(infix.precedence)));
}

FormulaParser::Tree FormulaParser::binary(const Infix& infix, std::size_t begin, Tree left, Tree right) {
    Tree tree = wrap(infix.syntax, begin, std::move(left));
    attach(tree, std::move(right));
    if (const auto relation = relation_named(infix.key))
        tree.root.relation = *relation;
    if (infix.syntax == Syntax::arithmetic || infix.syntax == Syntax::comparison)
        tree.root.text = infix.key;
    return tree;
}

FormulaParser::Tree FormulaParser::flat_chain(const Infix& infix, std::size_t begin, Tree first) {
    Tree tree = wrap(infix.syntax, begin, std::move(first));
    do
        attach(tree, right_operand(tighter_than(infix.precedence)));
    while (tokens.accept(infix.key));
    return tree;
}

FormulaParser::Tree FormulaParser::right_chain(const Infix& infix, std::size_t begin, Tree left) {
    const std::size_t right_begin = tokens.mark();
    Tree right = right_operand(tighter_than(infix.precedence));
    if (tokens.accept(infix.key)) {
        check_depth(++nesting);
        right = right_chain(infix, right_begin, std::move(right));
        --nesting;
    }
    return binary(infix, begin, std::move(left), std::move(right));
}

FormulaParser::Tree FormulaParser::iteration(const Infix& infix, std::size_t begin, Tree event) {
    Tree tree = wrap(Syntax::iteration, begin, std::move(event));
    tree.root.gap_test = infix.gap_test;
    attach(tree, duration());
    if (tokens.accept("with"))
        attach(tree, right_operand(Precedence::disjunction));
    return tree;
}

FormulaParser::Tree FormulaParser::form(const Infix& infix, std::size_t begin, Tree operand) {
    Tree tree = wrap(infix.syntax, begin, std::move(operand));
    if (infix.syntax == Syntax::prolong) {
        attach(tree, duration());
        return tree;
    }
    if (infix.syntax == Syntax::over) {
        const TokenKind kind = tokens.peek().kind;
        const bool is_timed =
            kind == TokenKind::text || kind == TokenKind::parameter || tokens.at("-") ||
            (kind == TokenKind::number && (!is_infix(tokens.peek(1)) || tokens.at("with", 1)));
        attach(tree, is_timed ? duration() : right_operand(tighter_than(Precedence::range)));
        if (!tokens.accept("with"))
            tokens.refuse("\"with\"",
                          "Say what must hold of the items, as in: a(K) over '1 minute' with count() >= 5. "
                          "Put a formula after \"over\" in parentheses.");
    }
    attach(tree, right_operand(Precedence::disjunction));
    return tree;
}

FormulaParser::Tree FormulaParser::assignment(std::size_t begin, Tree variable) {
    // Read as an assignment, SQL's test would quietly mean something else.
    if (tokens.at("null") || (tokens.at("not") && tokens.at("null", 1)))
        throw DefinitionError(Fault::syntax, tokens.peek().extent, "\"is\" cannot test for NULL",
                              "A variable that is used twice never takes NULL. To test the result of a "
                              "function, write num_nulls(f(X)) = 1.");
    if (variable.root.syntax != Syntax::variable)
        throw DefinitionError(Fault::syntax, variable.root.extent, "the left of \"is\" must be a variable",
                              "To compare two values, write =.");
    const bool is_membership = at_prefix("any");
    if (is_membership)
        tokens.take();
    Tree tree = wrap(is_membership ? Syntax::membership : Syntax::assignment, begin, std::move(variable));
    attach(tree, right_operand(tighter_than(Precedence::comparison)));
    return tree;
}

} // namespace phen

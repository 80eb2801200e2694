#include "language/parser_formulas.hpp"
#include "language/parser_types.hpp"

namespace phen {
namespace {

constexpr std::string_view an_operand = "a formula or a value";

std::optional<LengthTest> length_test_named(std::string_view key) {
    if (key == "less")
        return LengthTest::less;
    if (key == "equal")
        return LengthTest::equal;
    if (key == "greater")
        return LengthTest::greater;
    return std::nullopt;
}

// These name no function and no phenomenon, so they are operators even before a parenthesis.
bool is_connective(const Token& token) {
    return token.key == "and" || token.key == "aand" || token.key == "or" || token.key == "is";
}

} // namespace

// A sign does not count, since it could as well be a subtraction.
bool FormulaParser::at_operand(std::size_t ahead) {
    const Token& token = tokens.peek(ahead);
    if (token.kind == TokenKind::symbol)
        return token.key == "(" || token.key == "not";
    return token.kind != TokenKind::end && !is_connective(token);
}

// With a capital, a keyword such as NOT is a variable unless an operand follows.
bool FormulaParser::at_prefix(std::string_view key) {
    return tokens.at(key) && (!tokens.peek().is_capitalised() || at_operand(1));
}

FormulaParser::Tree FormulaParser::operand(Precedence loosest) {
    const std::size_t begin = tokens.mark();
    if (loosest <= Precedence::logical_not && at_prefix("not")) {
        tokens.take();
        return wrap(Syntax::logical_not, begin, nested(Precedence::logical_not));
    }
    if (tokens.at("-") || tokens.at("+"))
        return signed_operand();
    Tree tree = primary();
    while (tokens.accept("::"))
        tree = wrap(Syntax::cast, begin, std::move(tree), parse_type(tokens));
    return tree;
}

// As in PostgreSQL, a sign binds more tightly than ^ and less tightly than a cast.
FormulaParser::Tree FormulaParser::signed_operand() {
    const std::size_t begin = tokens.mark();
    const bool is_negative = tokens.take().key == "-";
    if (tokens.peek().kind == TokenKind::number && !tokens.at("::", 1))
        return node(Syntax::number, begin, (is_negative ? "-" : "") + tokens.take().value);
    Tree value = nested(Precedence::sign);
    if (is_negative)
        return wrap(Syntax::negation, begin, std::move(value));
    return value;
}

FormulaParser::Tree FormulaParser::primary() {
    switch (tokens.peek().kind) {
    case TokenKind::number:
        return leaf(Syntax::number);
    case TokenKind::text:
        return leaf(Syntax::text);
    case TokenKind::parameter:
        return leaf(Syntax::parameter);
    case TokenKind::word:
    case TokenKind::quoted_name:
        return named();
    case TokenKind::symbol:
    case TokenKind::end:
        break;
    }
    if (!tokens.accept("("))
        tokens.refuse(an_operand);
    Tree tree = nested(Precedence::relation);
    if (!tokens.accept(")"))
        tokens.refuse(R"-(an operator or ")")-");
    return tree;
}

FormulaParser::Tree FormulaParser::leaf(Syntax syntax) {
    Token token = tokens.take();
    return node(syntax, token.extent.begin, std::move(token.value));
}

FormulaParser::Tree FormulaParser::named() {
    if (tokens.at_qualifier(1) && tokens.at("(", 3) && !at_prefix("not"))
        return call(3);
    if (!tokens.at("(", 1))
        return word();
    if (tokens.at("start"))
        return boundary(Syntax::start);
    if (tokens.at("end"))
        return boundary(Syntax::end);
    if (tokens.at("prev"))
        return previous();
    if (tokens.at("filter"))
        return filter();
    refuse_collector();
    // contains(A, B) may be an input, but in "and contains (B)" an operand is missing.
    const Token& name = tokens.peek();
    if (is_connective(name) || name.key == "not" || (is_mostly_infix(name) && !tokens.touches_next()))
        tokens.refuse(an_operand);
    return call(1);
}

FormulaParser::Tree FormulaParser::word() {
    const Token& name = tokens.peek();
    if (name.kind == TokenKind::quoted_name)
        tokens.refuse(an_operand, "Text goes in single quotes.");
    if (name.value == "_")
        return leaf(Syntax::anonymous);
    if (name.is_capitalised())
        return leaf(Syntax::variable);
    // An operator's name is a constant where it cannot be the operator, as in door(D, in).
    if (name.key == "not" || (is_mostly_infix(name) && at_operand(1) && !is_infix(tokens.peek(1))))
        tokens.refuse(an_operand);
    if (tokens.peek(1).kind == TokenKind::text) {
        tokens.take();
        tokens.refuse("an operator", "A constant gets its type from a cast, as in '1 day'::interval.");
    }
    return leaf(Syntax::word);
}

FormulaParser::Tree FormulaParser::call(std::size_t name_tokens) {
    const std::size_t begin = tokens.mark();
    std::string name;
    for (std::size_t i = 0; i < name_tokens; ++i)
        name += tokens.take().extent.text();
    Tree tree = node(Syntax::call, begin, std::move(name));
    tokens.read_list([&] { attach(tree, argument()); });
    tree.root.extent = tokens.since(begin);
    return tree;
}

FormulaParser::Tree FormulaParser::argument() {
    if (tokens.at("*"))
        tokens.refuse(an_operand, "To count instants, write: a(K) over '1 minute' with count() >= 5.");
    std::optional<Name> label;
    if (tokens.peek().is_name() && tokens.at(":", 1)) {
        label = tokens.take_sql_name("a label");
        tokens.take();
    }
    Tree tree = nested(Precedence::relation);
    tree.root.label = std::move(label);
    return tree;
}

FormulaParser::Tree FormulaParser::boundary(Syntax syntax) {
    const std::size_t begin = tokens.take().extent.begin;
    tokens.expect("(");
    Tree state = nested(Precedence::relation);
    if (!tokens.accept(")"))
        tokens.refuse(R"-(an operator or ")")-", "start() and end() take one state formula.");
    return wrap(syntax, begin, std::move(state));
}

FormulaParser::Tree FormulaParser::previous() {
    constexpr std::string_view hint = "prev() takes one variable, as in abs(S - prev(S)).";
    const std::size_t begin = tokens.take().extent.begin;
    tokens.expect("(");
    if (!tokens.peek().is_capitalised() || tokens.at("_"))
        tokens.refuse("a variable", hint);
    Tree variable = leaf(Syntax::variable);
    if (!tokens.accept(")"))
        tokens.refuse(R"-(")")-", hint);
    return wrap(Syntax::previous, begin, std::move(variable));
}

FormulaParser::Tree FormulaParser::filter() {
    constexpr std::string_view hint = "For example: filter(stopped(V), greater('10 minutes')).";
    const std::size_t begin = tokens.take().extent.begin;
    tokens.expect("(");
    Tree tree = wrap(Syntax::filter, begin, nested(Precedence::relation));
    if (!tokens.accept(","))
        tokens.refuse(R"(an operator or ",")", hint);
    const auto test = length_test_named(tokens.peek().key);
    if (!test)
        tokens.refuse(R"("greater", "less" or "equal")", hint);
    tree.root.length_test = *test;
    tokens.take();
    tokens.expect("(");
    Tree length = duration();
    tokens.expect(")");
    tokens.expect(")");
    attach(tree, std::move(length));
    return tree;
}

FormulaParser::Tree FormulaParser::duration() {
    constexpr std::string_view hint =
        "A duration is a number of seconds, quoted text such as '10 minutes', or a $parameter.";
    refuse_collector();
    const bool has_sign = tokens.at("-") && !tokens.at("::", 2);
    const TokenKind kind = tokens.peek(has_sign ? 1 : 0).kind;
    if (kind != TokenKind::number && (has_sign || (kind != TokenKind::text && kind != TokenKind::parameter)))
        tokens.refuse("a duration", hint);
    Tree tree = has_sign ? signed_operand() : primary();

    // As in 10 minutes, without the quotes.
    const Token& next = tokens.peek();
    const bool is_unit = next.kind == TokenKind::word && !is_infix(next);
    if (next.key == "::" || (is_unit && !tokens.at_statement()))
        tokens.refuse("the end of the duration", hint);
    return tree;
}

void FormulaParser::refuse_collector() {
    if (tokens.at("collector") && tokens.at("(", 1))
        throw DefinitionError(Fault::syntax, tokens.peek().extent, "collector(...) is not supported",
                              "Write an iteration with a condition, as in "
                              "ais(V, S) <@ 600 with abs(S - prev(S)) < 6.");
}

} // namespace phen

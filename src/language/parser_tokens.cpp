#include "language/parser_tokens.hpp"

#include "language/characters.hpp"
#include "language/names.hpp"
#include "language/parser.hpp"

#include <algorithm>
#include <array>

namespace phen {
namespace {

struct Advice {
    std::string_view key;
    std::string_view hint;
};

// For habits from the paper, from Prolog, from SQL and from other languages.
constexpr auto advice = std::to_array<Advice>({
    {"...", "Write _ for each argument that does not matter, or name those that do: ais(mmsi: V, sog: S)."},
    {",", R"(Join formulas and conditions with "and".)"},
    {"&&", R"(Join formulas and conditions with "and".)"},
    {";", R"(A statement ends with a full stop, and alternatives are joined with "or".)"},
    {"==", "Equality is written =."},
    {"\\=", "Inequality is written <>."},
    {"\\==", "Inequality is written <>."},
    {"=>", "A named argument is written ais(mmsi: V), and \"at least\" is >=."},
    {"->", "A range is written E ~> F. To look into JSON, call jsonb_extract_path_text(J, key)."},
    {"→", "A range is written E ~> F."},
    {"/*", "A comment starts with % or --."},
    {"//", "A comment starts with % or --."},
    {"#", "A comment starts with % or --."},
    {"after", R"(Write "B before A" for "A after B".)"},
    {"as", "A cast is written X::text."},
    {"between", "Join two comparisons with and, as in 0 <= X and X <= 9."},
    {"like", "Call it as a function, as in like(X, 'a%')."},
    {"ilike", "Call it as a function, as in texticlike(X, 'a%')."},
    {"~", "Call it as a function, as in regexp_like(X, '^a')."},
    {"within", "To bound a wait, write: filter(a(K) before b(K), less('5 minutes'))."},
    {"followed", "Write: a(K) before b(K). To bound the wait: filter(a(K) before b(K), less('5 minutes'))."},
    {"where", "Put the condition in a definition, joined with and."},
});

// The start of a token's first line.
std::string_view shortened(std::string_view text) {
    constexpr std::size_t limit = 64;
    std::size_t end = 0;
    while (end < limit && !is_control(character_at(text, end).code))
        end += character_at(text, end).bytes;
    return text.substr(0, end);
}

std::string whereabouts(const Token& token) {
    return token.kind == TokenKind::end ? "at end of input"
                                        : "at or near " + quoted(shortened(token.extent.text()));
}

} // namespace

std::optional<Kind> kind_named(std::string_view key) {
    for (const Kind kind : {Kind::event, Kind::state, Kind::dynamic, Kind::static_input, Kind::parameters})
        if (key == kind_name(kind))
            return kind;
    return std::nullopt;
}

const Token& Tokens::peek(std::size_t ahead) {
    while (waiting.size() <= ahead)
        waiting.push_back(lexer.next());
    return waiting[ahead];
}

bool Tokens::touches_next(std::size_t ahead) {
    return peek(ahead).extent.end == peek(ahead + 1).extent.begin;
}

bool Tokens::at_statement(std::size_t ahead) {
    if (at("input", ahead) || at("hidden", ahead))
        return kind_named(peek(ahead + 1).key).has_value();
    return kind_named(peek(ahead).key) && peek(ahead + 1).kind == TokenKind::word &&
           (at(":=", ahead + 2) || at(":", ahead + 2) || (at("(", ahead + 2) && touches_next(ahead + 1)));
}

bool Tokens::at_qualifier(std::size_t ahead) {
    const std::size_t previous_end = ahead == 0 ? last_taken.end : peek(ahead - 1).extent.end;
    return at(".", ahead) && previous_end == peek(ahead).extent.begin && touches_next(ahead) &&
           peek(ahead + 1).is_name() && !at_statement(ahead + 1);
}

Token Tokens::take() {
    last_taken = peek().extent;
    Token token = std::move(waiting.front());
    waiting.pop_front();
    return token;
}

bool Tokens::accept(std::string_view key) {
    if (!at(key))
        return false;
    take();
    return true;
}

void Tokens::expect(std::string_view key) {
    if (!accept(key))
        refuse(quoted(key));
}

Name Tokens::take_sql_name(std::string_view expected) {
    if (!peek().is_name())
        refuse(expected);
    const Token name = take();
    return {name.kind == TokenKind::word ? folded(name.value) : name.value, name.extent};
}

void Tokens::expect_full_stop(std::string_view expected) {
    if (accept("."))
        return;
    if (peek().kind != TokenKind::end && !at_statement())
        refuse(expected);
    const std::string where =
        peek().kind == TokenKind::end ? whereabouts(peek()) : "before " + quoted(peek().value);
    throw DefinitionError(Fault::syntax, since(last_taken.end), "syntax error: missing full stop " + where,
                          "Every statement ends with a full stop.");
}

DefinitionError Tokens::unexpected(std::string_view expected, std::string_view hint) {
    const Token& found = peek();
    const auto* usual = std::ranges::find(advice, found.key, &Advice::key);
    if (hint.empty() && usual != advice.end())
        hint = usual->hint;
    // Blank lines and comments may follow the last token, and would make a poor excerpt.
    const Extent place =
        found.kind == TokenKind::end && last_taken.source ? since(last_taken.end) : found.extent;
    return {Fault::syntax, place,
            "syntax error " + whereabouts(found) + ": expected " + std::string(expected), std::string(hint)};
}

void Tokens::check_argument_count(std::size_t count) {
    if (count > max_arguments)
        throw DefinitionError(Fault::limit, peek().extent,
                              "a list can have at most " + std::to_string(max_arguments) + " arguments");
}

} // namespace phen

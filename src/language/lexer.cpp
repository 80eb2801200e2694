#include "language/lexer.hpp"

#include "algebra/interrupt.hpp"
#include "language/characters.hpp"
#include "language/parser.hpp"

#include <algorithm>
#include <array>
#include <cstdio>

namespace phen {
namespace {

struct Spelling {
    std::string_view written;
    std::string_view key = written;
};

constexpr auto word_spellings = std::to_array<Spelling>({
    {"event_phenomenon", "event"},
    {"state_phenomenon", "state"},
    {"dynamic_phenomenon", "dynamic"},
    {"tnot", "not"},
    {"gtnot", "not"},
});

// Each comes before its own prefixes. Any other character is a symbol by itself.
constexpr auto symbol_spellings = std::to_array<Spelling>({
    {"~>>"},
    {"~>"},
    {">=@"},
    {"<@"},
    {"=@"},
    {"<="},
    {">="},
    {"<>"},
    {":="},
    {"::"},
    {"||"},
    {"..."},
    // From the paper
    {"∧", "and"},
    {"∨", "or"},
    {"¬", "not"},
    {"↣", "~>"},
    {"⊔", "union"},
    {"⊓", "intersection"},
    {"∖", "complement"},
    {"≥@", ">=@"},
    {"≤", "<="},
    {"≥", ">="},
    {"≠", "<>"},
    {"−", "-"},
    {"…", "..."},
    // From other languages, known only so that the parser can suggest ours
    {"=="},
    {"=>"},
    {"->"},
    {"&&"},
    {"/*"},
    {"//"},
    {"\\=="},
    {"\\="},
    // From Prolog and SQL
    {"=:=", "="},
    {"=\\=", "<>"},
    {"=<", "<="},
    {"!=", "<>"},
    {"\\+", "not"},
    {"\\", "complement"},
});

bool begins_word(char32_t code) {
    return is_letter(code) || code == '_';
}

bool continues_word(char32_t code) {
    return begins_word(code) || is_digit(code);
}

bool continues_line(char32_t code) {
    return code != '\n' && code != '\r';
}

bool is_curly_quote(char32_t code) {
    return code >= U'‘' && code <= U'‟';
}

std::string hexadecimal(unsigned byte) {
    std::array<char, sizeof "0x00"> digits{};
    std::snprintf(digits.data(), digits.size(), "0x%02x", byte & 0xFFU);
    return digits.data();
}

} // namespace

bool Token::is_capitalised() const {
    return kind == TokenKind::word && (value[0] == '_' || is_capital(character_at(value, 0).code));
}

Lexer::Lexer(std::string definitions)
    : source(std::make_shared<const std::string>(std::move(definitions))), text(*source) {
    if (text.size() > max_text_bytes)
        throw DefinitionError(Fault::limit, since(0),
                              "the text is longer than " + std::to_string(max_text_bytes) + " bytes",
                              "Define its statements in several calls.");
    check_encoding();
}

void Lexer::check_encoding() const {
    for (std::size_t offset = 0; offset < text.size();) {
        const auto [code, bytes] = character_at(text, offset);
        if (code == invalid_character || code == 0)
            throw DefinitionError(Fault::syntax, {source, offset, offset + 1},
                                  "invalid byte " + hexadecimal(static_cast<unsigned char>(text[offset])),
                                  "Definitions are text in UTF-8.");
        offset += bytes;
    }
}

Token Lexer::next() {
    skip_blanks();
    const std::size_t begin = position;
    const char32_t code = code_at(position);
    if (position == text.size())
        return token(TokenKind::end, begin, {});
    if (begins_word(code))
        return word();
    if (is_digit(code) || (code == '.' && is_digit(code_at(position + 1))))
        return number();
    if (code == '$' && begins_word(code_at(position + 1)))
        return parameter();
    if (code == '"')
        return quoted_name();
    if (code == '\'')
        return token(TokenKind::text, begin, take_quoted());
    return symbol();
}

char32_t Lexer::code_at(std::size_t offset) const {
    return character_at(text, offset).code;
}

Token Lexer::token(TokenKind kind, std::size_t begin, std::string_view value, std::string_view key) const {
    return {kind, since(begin), std::string(value), std::string(key)};
}

void Lexer::check_name_length(std::string_view name, std::size_t begin) const {
    if (name.size() > max_name_bytes)
        throw DefinitionError(Fault::limit, since(begin),
                              "a name can have at most " + std::to_string(max_name_bytes) + " bytes");
}

std::string_view Lexer::take_while(bool (*wanted)(char32_t)) {
    const std::size_t begin = position;
    while (position < text.size() && wanted(code_at(position)))
        position += character_at(text, position).bytes;
    return text.substr(begin, position - begin);
}

void Lexer::skip_blanks() {
    for (;;) {
        poll_interrupts();
        take_while(is_space);
        if (code_at(position) != '%' && !text.substr(position).starts_with("--"))
            return;
        take_while(continues_line);
    }
}

std::string Lexer::take_quoted() {
    const std::size_t begin = position;
    const char quote = text[position];
    std::string value;
    for (;;) {
        const std::size_t close = text.find(quote, position + 1);
        if (close == std::string_view::npos)
            throw DefinitionError(Fault::syntax, {source, begin, text.size()},
                                  quote == '"' ? "unterminated quoted name" : "unterminated quoted text",
                                  "To put a quote inside quotes, write it twice.");
        value += text.substr(position + 1, close - position - 1);
        position = close + 1;
        if (!text.substr(position).starts_with(quote))
            return value;
        value += quote;
    }
}

Token Lexer::word() {
    const std::size_t begin = position;
    const std::string_view name = take_while(continues_word);
    check_name_length(name, begin);
    const std::string lower = folded(name);
    const auto* other = std::ranges::find(word_spellings, lower, &Spelling::written);
    return token(TokenKind::word, begin, name, other == word_spellings.end() ? lower : other->key);
}

Token Lexer::parameter() {
    const std::size_t begin = position++;
    const std::string_view name = take_while(continues_word);
    check_name_length(name, begin);
    return token(TokenKind::parameter, begin, name);
}

Token Lexer::quoted_name() {
    const std::size_t begin = position;
    const std::string name = take_quoted();
    if (name.empty())
        throw DefinitionError(Fault::syntax, since(begin), "a quoted name cannot be empty",
                              "Empty text is written ''.");
    check_name_length(name, begin);
    return token(TokenKind::quoted_name, begin, name);
}

Token Lexer::number() {
    const std::size_t begin = position;
    take_while(is_digit);
    // A point with no digit after it ends the statement.
    if (code_at(position) == '.' && is_digit(code_at(position + 1))) {
        ++position;
        take_while(is_digit);
    }
    if (code_at(position) == 'e' || code_at(position) == 'E') {
        const bool has_sign = code_at(position + 1) == '+' || code_at(position + 1) == '-';
        const std::size_t exponent = position + (has_sign ? 2 : 1);
        if (is_digit(code_at(exponent))) {
            position = exponent;
            take_while(is_digit);
        }
    }
    if (!take_while(continues_word).empty())
        throw DefinitionError(Fault::syntax, since(begin), "trailing junk after a number",
                              "Text and durations with units go in quotes, as in '10 minutes'.");
    return token(TokenKind::number, begin, since(begin).text());
}

Token Lexer::symbol() {
    const std::size_t begin = position;
    for (const auto& [written, key] : symbol_spellings)
        if (text.substr(begin).starts_with(written)) {
            position += written.size();
            return token(TokenKind::symbol, begin, written, key);
        }

    const auto [code, bytes] = character_at(text, position);
    position += bytes;
    if (is_curly_quote(code))
        throw DefinitionError(Fault::syntax, since(begin), "curly quotes cannot enclose text or names",
                              "Use straight quotes: 'text' or \"name\".");
    if (is_control(code))
        throw DefinitionError(Fault::syntax, since(begin),
                              "unexpected control character " + hexadecimal(code));
    const std::string_view written = text.substr(begin, bytes);
    return token(TokenKind::symbol, begin, written, written);
}

} // namespace phen

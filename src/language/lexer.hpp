// From text to tokens.
#pragma once

#include "language/diagnostic.hpp"

namespace phen {

enum class TokenKind : std::uint8_t { word, quoted_name, number, text, parameter, symbol, end };

// No word is a keyword to the lexer: where it stands decides that.
struct Token {
    TokenKind kind = TokenKind::end;
    Extent extent;
    std::string value; // as written, but without quotes or $
    std::string key;   // a word or symbol in its usual spelling: "not" for NOT, tnot and \+

    bool is_name() const { return kind == TokenKind::word || kind == TokenKind::quoted_name; }

    // Whether this would be a variable where a term is expected.
    bool is_capitalised() const;
};

class Lexer {
public:
    // Refuses a text that is too long, or is not UTF-8.
    explicit Lexer(std::string definitions);

    // Gives TokenKind::end for ever at the end. A character with no meaning is a symbol, left for the parser
    // to refuse, since it knows what was expected.
    Token next();

private:
    char32_t code_at(std::size_t offset) const;
    Extent since(std::size_t begin) const { return {source, begin, position}; }
    Token token(TokenKind kind, std::size_t begin, std::string_view value, std::string_view key = {}) const;
    void check_encoding() const;
    void check_name_length(std::string_view name, std::size_t begin) const;
    std::string_view take_while(bool (*wanted)(char32_t));
    void skip_blanks();
    std::string take_quoted();

    Token word();
    Token parameter();
    Token quoted_name();
    Token number();
    Token symbol();

    std::shared_ptr<const std::string> source;
    std::string_view text;
    std::size_t position = 0;
};

} // namespace phen

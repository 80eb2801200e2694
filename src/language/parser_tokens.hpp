// The parser's view of the tokens: looking ahead, taking, and refusing what was not expected.
#pragma once

#include "language/lexer.hpp"

#include <deque>

namespace phen {

// Reads only as far as it is asked to, so the first mistake in a text is the one reported.
class Tokens {
public:
    explicit Tokens(std::string text) : lexer(std::move(text)) {}

    // The reference lasts until that token is taken.
    const Token& peek(std::size_t ahead = 0);
    bool at(std::string_view key, std::size_t ahead = 0) { return peek(ahead).key == key; }

    // Whether nothing lies between that token and the next.
    bool touches_next(std::size_t ahead = 0);

    // Whether a statement unmistakably begins at that token.
    bool at_statement(std::size_t ahead = 0);

    // Whether that token is the point in schema.name, and so no full stop.
    bool at_qualifier(std::size_t ahead = 0);

    Token take();
    bool accept(std::string_view key);
    void expect(std::string_view key);

    // A name folded or unquoted as in SQL. Keywords are names too.
    Name take_sql_name(std::string_view expected);

    // Where the next token begins, and the text from such a place to the last token taken.
    std::size_t mark() { return peek().extent.begin; }
    Extent since(std::size_t begin) const { return {last_taken.source, begin, last_taken.end}; }

    void expect_full_stop(std::string_view expected);

    // The error that the next token is not the one expected.
    DefinitionError unexpected(std::string_view expected, std::string_view hint = {});
    [[noreturn]] void refuse(std::string_view expected, std::string_view hint = {}) {
        throw unexpected(expected, hint);
    }

    // Reads "(a, b)" or "()", calling read_item at each item.
    template <typename Read>
    void read_list(Read read_item) {
        expect("(");
        if (accept(")"))
            return;
        std::size_t count = 0;
        do {
            check_argument_count(++count);
            read_item();
        } while (accept(","));
        if (!accept(")"))
            refuse(R"-("," or ")")-");
    }

private:
    void check_argument_count(std::size_t count);

    Lexer lexer;
    std::deque<Token> waiting;
    Extent last_taken;
};

std::optional<Kind> kind_named(std::string_view key);

} // namespace phen

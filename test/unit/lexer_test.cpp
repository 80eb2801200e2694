#include "language/lexer.hpp"

#include "unit/parser_support.hpp"

namespace phen {
namespace {

using namespace std::string_literals;

std::string joined(const std::string& text, std::string Token::* field) {
    Lexer lexer(text);
    std::string result;
    for (Token token = lexer.next(); token.kind != TokenKind::end; token = lexer.next())
        result += (result.empty() ? "" : " ") + token.*field;
    return result;
}

std::string values(const std::string& text) {
    return joined(text, &Token::value);
}

std::string keys(const std::string& text) {
    return joined(text, &Token::key);
}

TEST(Lexer, GivesKindsAndExtents) {
    Lexer lexer(" ais \"A b\" 1.5 'x' $limit ~> ");
    for (const auto& [kind, text] : {std::pair{TokenKind::word, "ais"},
                                     {TokenKind::quoted_name, "\"A b\""},
                                     {TokenKind::number, "1.5"},
                                     {TokenKind::text, "'x'"},
                                     {TokenKind::parameter, "$limit"},
                                     {TokenKind::symbol, "~>"},
                                     {TokenKind::end, ""},
                                     {TokenKind::end, ""}}) {
        const Token token = lexer.next();
        EXPECT_EQ(token.kind, kind);
        EXPECT_EQ(token.extent.text(), text);
    }
}

TEST(Lexer, LeavesTheFullStopAfterANumber) {
    EXPECT_EQ(values("600. 0.5. 1e3. 600.event"), "600 . 0.5 . 1e3 . 600 . event");
    EXPECT_EQ(values(".5 2.5E-3 1e+2"), ".5 2.5E-3 1e+2");
}

TEST(Lexer, UndoublesQuotes) {
    EXPECT_EQ(values(R"('it''s' "a""b" '''' 'a\' '% -- .')"), R"(it's a"b ' a\ % -- .)");
}

TEST(Lexer, QuotedTokensAreNeverKeywords) {
    EXPECT_EQ(keys(R"('and')"), "");
    EXPECT_EQ(keys(R"("and")"), "");
    EXPECT_EQ(keys("$and"), "");
}

TEST(Lexer, SkipsComments) {
    EXPECT_EQ(values("a % it's\nb -- “c\r\nd--1\re %"), "a b d e");
}

TEST(Lexer, SkipsUnicodeSpaces) {
    EXPECT_EQ(values("\uFEFFa\u00A0b\u202Fc\u3000d\u200Be\u2009f\r\n\tg"), "a b c d e f g");
}

TEST(Lexer, TakesTheLongestSymbol) {
    EXPECT_EQ(keys("~>>~> >=@>=<@<>=@::=:=:=<-"), "~>> ~> >=@ >= <@ <> =@ :: = := < -");
}

TEST(Lexer, KnowsOtherSpellings) {
    EXPECT_EQ(keys("∧ ∨ ¬ tnot gtnot \\+ TNOT"), "and or not not not not not");
    EXPECT_EQ(keys("↣ ⊔ ⊓ ∖ \\"), "~> union intersection complement complement");
    EXPECT_EQ(keys("=< ≤ ≥ =:= =\\= ≠ !="), "<= <= >= = <> <> <>");
    EXPECT_EQ(keys("event_phenomenon state_phenomenon DYNAMIC_PHENOMENON"), "event state dynamic");
}

TEST(Lexer, SymbolsEndWordsOfAnyAlphabet) {
    EXPECT_EQ(values("bæ∧港↣λ≤ж"), "bæ ∧ 港 ↣ λ ≤ ж");
}

TEST(Lexer, KnowsCapitalsBeyondAscii) {
    for (const char* word : {"V", "_x", "État", "Łódź", "Šířka", "Δt", "Судно"})
        EXPECT_TRUE(Lexer(word).next().is_capitalised()) << word;
    for (const char* word : {"v", "état", "łódź", "šířka", "δt", "судно", "港", "ß", "'V'", "\"V\""})
        EXPECT_FALSE(Lexer(word).next().is_capitalised()) << word;
}

TEST(Lexer, RefusesMalformedTokens) {
    expect_refusals({
        {"event e := a(`'it''s).", "unterminated quoted text", "twice"},
        {"input static a from `\"t.", "unterminated quoted name"},
        {"input static a from `\"\".", "a quoted name cannot be empty"},
        {"event e := a(`‘x’).", "curly quotes cannot enclose text or names", "straight quotes"},
        {"event e := a(`“x”).", "curly quotes cannot enclose text or names", "straight quotes"},
        {"state s := a <@ `10min.", "trailing junk after a number", "'10 minutes'"},
        {"event e := X > `1e.", "trailing junk after a number"},
        {"event e := `\x1b.", "unexpected control character 0x1b"},
    });
}

TEST(Lexer, RefusesWhatIsNotUtf8) {
    expect_refusals({
        {"event e := '`\0'."s, "invalid byte 0x00", "UTF-8"},
        {"% caf`\xe9\n", "invalid byte 0xe9"},
        {"`\x80", "invalid byte 0x80"},
        {"a`\xe2\x88", "invalid byte 0xe2"},
        {"`\xc0\xa7", "invalid byte 0xc0"},
        {"`\xed\xa0\x80", "invalid byte 0xed"},
        {"`\xf4\x90\x80\x80", "invalid byte 0xf4"},
        {"`\xff\xfe", "invalid byte 0xff"},
    });
}

} // namespace
} // namespace phen

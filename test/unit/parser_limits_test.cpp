// Each limit can be reached, and not passed.
#include "unit/parser_support.hpp"

namespace phen {
namespace {

// The message if the text passes a limit, and nothing if it parses.
std::string limit_passed(const std::string& text) {
    try {
        parse(text);
    } catch (const DefinitionError& error) {
        EXPECT_EQ(error.fault, Fault::limit) << error.what();
        return error.what();
    }
    return "";
}

TEST(ParserLimits, Text) {
    EXPECT_EQ(limit_passed(std::string(max_text_bytes, ' ')), "");
    EXPECT_EQ(limit_passed(std::string(max_text_bytes + 1, ' ')), "the text is longer than 1048576 bytes");
}

TEST(ParserLimits, Statements) {
    EXPECT_EQ(limit_passed(repeated("event a := b. ", max_statements)), "");
    EXPECT_EQ(limit_passed(repeated("event a := b. ", max_statements + 1)),
              "a text can have at most 1000 statements");
}

TEST(ParserLimits, Arguments) {
    for (const auto& [before, after] :
         {std::pair{"event a(", ") := b."}, {"event a := b(", ")."}, {"input static a(", ") from t."}}) {
        EXPECT_EQ(limit_passed(before + repeated("X, ", max_arguments - 1) + "X" + after), "");
        EXPECT_EQ(limit_passed(before + repeated("X, ", max_arguments) + "X" + after),
                  "a list can have at most 32 arguments");
    }
}

TEST(ParserLimits, Names) {
    for (const auto& [before, after] :
         {std::pair{"event ", " := b."}, {"event a := $", "."}, {"input static a from \"", "\"."}}) {
        EXPECT_EQ(limit_passed(before + repeated("a", max_name_bytes) + after), "");
        EXPECT_EQ(limit_passed(before + repeated("é", 32) + after), "a name can have at most 63 bytes");
    }
}

TEST(ParserLimits, PartsAreCountedForEachStatement) {
    for (const char* link : {"a and ", "a or ", "a union ", "a intersection "}) {
        const std::string longest = definition_of(repeated(link, max_statement_parts - 2) + "a");
        EXPECT_EQ(limit_passed(longest + " " + longest), "");
        EXPECT_EQ(limit_passed(definition_of(repeated(link, max_statement_parts - 1) + "a")),
                  "a statement can have at most 5000 parts");
    }
}

TEST(ParserLimits, DepthOfTheTree) {
    for (const auto& [before, after] : {std::pair{"not ", ""},
                                        {"- ", ""},
                                        {"f(", ")"},
                                        {"start(", ")"},
                                        {"filter(", ", less(1))"},
                                        {"a before ", ""},
                                        {"", " + 1"},
                                        {"", "::int"},
                                        {"", " in s"},
                                        {"(", " or a)"},
                                        {"a or (", ")"}}) {
        SCOPED_TRACE(std::string(before) + after);
        const auto wrapped = [before = before, after = after](std::size_t times) {
            return definition_of(repeated(before, times) + "X" + repeated(after, times));
        };
        EXPECT_EQ(limit_passed(wrapped(max_nesting - 1)), "");
        for (const std::size_t times : {max_nesting, max_nesting * 500})
            EXPECT_EQ(limit_passed(wrapped(times)), "a formula can be nested at most 100 deep");
    }
}

TEST(ParserLimits, NestingThatMakesNoNodes) {
    EXPECT_EQ(limit_passed(definition_of(repeated("(", max_nesting) + "X" + repeated(")", max_nesting))), "");
    for (const char* opening :
         {"(", "+", "(a and ", "(a before b union c ~> d aand e or f and g in H < I || J + K * L ^ "})
        EXPECT_EQ(limit_passed(definition_of(repeated(opening, max_nesting * 100))),
                  "a formula can be nested at most 100 deep");
}

} // namespace
} // namespace phen

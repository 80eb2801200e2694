#include "language/diagnostic.hpp"

#include "unit/parser_support.hpp"

namespace phen {
namespace {

Extent between(const std::string& before, const std::string& after) {
    return {std::make_shared<const std::string>(before + after), before.size(), before.size()};
}

TEST(Diagnostic, CountsLinesHoweverTheyEnd) {
    EXPECT_EQ(position_of(between("", "a")), "line 1, column 1");
    EXPECT_EQ(position_of(between("a\nb\r\nc\rde", "f")), "line 4, column 3");
    EXPECT_EQ(position_of(between("a\n", "")), "line 2, column 1");
}

TEST(Diagnostic, CountsCharactersButNoByteOrderMark) {
    EXPECT_EQ(position_of(between("\uFEFFé ∧ ", "b")), "line 1, column 5");
    EXPECT_EQ(excerpt_of(between("\uFEFFé ∧ ", "b")), "é ∧ b\n    ^");
}

TEST(Diagnostic, ShowsOnlyThePlacesLine) {
    EXPECT_EQ(excerpt_of(between("one\r\ntwo ", "three\r\nfour")), "two three\n    ^");
    EXPECT_EQ(excerpt_of(between("one", "\ntwo")), "one\n   ^");
}

TEST(Diagnostic, ReplacesWhatCannotBePrinted) {
    EXPECT_EQ(excerpt_of(between("\ta\x1b", std::string("\xe9\0z", 3))), " a???z\n   ^");
}

TEST(Diagnostic, ShortensALongLineAroundThePlace) {
    const std::string left = repeated("é", 500);
    const std::string right = repeated("ж", 500);
    EXPECT_EQ(excerpt_of(between(left, right)),
              "..." + repeated("é", 50) + repeated("ж", 50) + "...\n" + std::string(53, ' ') + "^");
    EXPECT_EQ(excerpt_of(between("a", right)), "a" + repeated("ж", 99) + "...\n ^");
    EXPECT_EQ(excerpt_of(between(left, "a")),
              "..." + repeated("é", 99) + "a\n" + std::string(102, ' ') + "^");
}

TEST(Diagnostic, AcceptsAPlaceWithNoText) {
    EXPECT_EQ(position_of({}), "line 1, column 1");
    EXPECT_EQ(excerpt_of({}), "\n^");
}

} // namespace
} // namespace phen

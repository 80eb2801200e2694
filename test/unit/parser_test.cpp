// Statements.
#include "unit/parser_support.hpp"

#include <fstream>
#include <sstream>

namespace phen {
namespace {

std::string statements_of(const std::string& text) {
    std::string result;
    for (const Statement& statement : parse(text))
        result += (result.empty() ? "" : "; ") + printed(statement);
    return result;
}

TEST(Parser, ReadsATextWithNoStatements) {
    EXPECT_TRUE(parse("").empty());
    EXPECT_TRUE(parse("\uFEFF % nothing\r\n").empty());
}

TEST(Parser, ReadsInputs) {
    EXPECT_EQ(statements_of("input event ais(mmsi, sog) from public.ais at ts."),
              "event ais mmsi sog <- public ais start:ts");
    EXPECT_EQ(statements_of("input state b(mmsi) from visits between arrived and left_at."),
              "state b mmsi <- visits start:arrived end:left_at");
    EXPECT_EQ(statements_of("input dynamic tow(tug) from tows during period."),
              "dynamic tow tug <- tows range:period");
    EXPECT_EQ(statements_of("input static port(name) from ports."), "static port name <- ports");
    EXPECT_EQ(statements_of("input parameters setting(name, value) from settings."),
              "parameters setting name value <- settings");
}

TEST(Parser, FoldsSqlNamesUnlessQuoted) {
    EXPECT_EQ(statements_of(R"(input event aisB(MMSI, "Sog", Été) from Sea."A.""b" at "TS".)"),
              R"(event aisB mmsi Sog Été <- sea A."b start:TS)");
}

TEST(Parser, TakesKeywordsAsSqlNames) {
    EXPECT_EQ(
        statements_of("input state s(at, in, from, state, type, tnot) from from between start and end."),
        "state s at in from state type tnot <- from start:start end:end");
    EXPECT_EQ(statements_of("input event a from app.event at at. input static b from app.state."),
              "event a <- app event start:at; static b <- app state");
    EXPECT_EQ(statements_of("input state a from app.input during state."),
              "state a <- app input range:state");
}

TEST(Parser, ReadsDefinitions) {
    EXPECT_EQ(statements_of("event a(V, _P) := b. hidden state c(V) := d. dynamic é(É) := f."),
              "event a V _P := b; hidden state c V := d; dynamic é É := f");
}

TEST(Parser, ReadsPhenomenaWithoutArguments) {
    EXPECT_EQ(
        statements_of("input event a from t at ts. input event b() from t at ts. event c() := a or b()."),
        "event a <- t start:ts; event b <- t start:ts; event c := (or a b())");
}

TEST(Parser, ReadsOtherSpellingsOfAStatement) {
    EXPECT_EQ(statements_of("state_phenomenon a(V) : b(V) ↣ c(V) ."), "state a V := (~> (b() ?V) (c() ?V))");
    EXPECT_EQ(statements_of("HIDDEN STATE foo(X) := START(s(X)) ~> END(s(X))."),
              "hidden state foo X := (~> (start (s() ?X)) (end (s() ?X)))");
    EXPECT_EQ(statements_of("INPUT STATE a FROM T BETWEEN S AND E."), "state a <- t start:s end:e");
}

TEST(Parser, TellsAFullStopFromAQualifier) {
    EXPECT_EQ(
        statements_of("input static a from t.input static b from s.u.state c(X):=d.event f:=g(X).hidden "
                      "event h:X::int.event i:600.event j:k."),
        "static a <- t; static b <- s u; state c X := d; event f := (g() ?X); "
        "hidden event h := (::int ?X); event i := #600; event j := k");
}

TEST(Parser, LetsInfixKeywordsNamePhenomena) {
    EXPECT_EQ(statements_of("dynamic meets(A) := starts(A) starts intersection(A)."),
              "dynamic meets A := (starts (starts() ?A) (intersection() ?A))");
    EXPECT_EQ(statements_of("state state(A) := event(A) ~> input."),
              "state state A := (~> (event() ?A) input)");
}

TEST(Parser, RecordsTheExtentsOfAStatement) {
    const auto statements = parse("% a\n hidden event a(V) := (b) . % c\ninput event d(\"E\") from t at ts.");
    ASSERT_EQ(statements.size(), 2U);
    EXPECT_EQ(statements[0].extent.text(), "hidden event a(V) := (b) .");
    EXPECT_EQ(statements[0].name.extent.text(), "a");
    EXPECT_EQ(statements[0].arguments.at(0).extent.text(), "V");
    EXPECT_EQ(statements[1].extent.text(), "input event d(\"E\") from t at ts.");
    EXPECT_EQ(statements[1].arguments.at(0).extent.text(), "\"E\"");
}

TEST(Parser, ReadsTheMaritimeExample) {
    std::ostringstream text;
    text << std::ifstream(PHEN_SOURCE_DIR "/examples/paper.phen").rdbuf();
    const auto statements = parse(text.str());
    ASSERT_EQ(statements.size(), 11U);
    EXPECT_EQ(printed(statements.back().body),
              "(before (and (end (moored() ?Vessel ?PortA)) (vessel_type() ?Vessel fishing)) "
              "(before (contains (underway() ?Vessel) (in_fishing_area() ?Vessel ?Area)) "
              "(start (moored() ?Vessel ?PortB))))");
}

TEST(Parser, DiagnosesAMissingFullStop) {
    expect_refusals({
        {"event a := b(X)` % c\n", "syntax error: missing full stop at end of input"},
        {"event a := b`\nstate c(X) := d.", R"(syntax error: missing full stop before "state")"},
        {"state a := b <@ 60`\nhidden event c := d.", R"(syntax error: missing full stop before "hidden")"},
        {"input static a from t`\ninput static b from u.",
         R"(syntax error: missing full stop before "input")"},
        {"event a := b`;", R"(syntax error at or near ";": expected an operator or a full stop)",
         "full stop"},
        {"input static a from t `where x.", R"(syntax error at or near "where": expected a full stop)"},
    });
}

TEST(Parser, RefusesTheWrongTimeColumns) {
    expect_refusals({
        {"input event a from t`.", R"(an input event needs "at")", "at ts"},
        {"input event a from t `during p.", R"(an input event takes "at", not "during")", "input state"},
        {"input event a from t `between s and e.", R"(an input event takes "at", not "between")"},
        {"input event a from t `on ts.", R"(syntax error at or near "on": expected "at")"},
        {"input event a from t at`.", R"(syntax error at or near ".": expected the name of a time column)"},
        {"input state a from t`.", R"(an input state needs "between" or "during")", "during period"},
        {"input dynamic a from t `at ts.", R"(a dynamic input takes "between" or "during", not "at")"},
        {"input state a from t `in p.", R"(syntax error at or near "in": expected "between" or "during")"},
        {"input state a from t between s`, e.", R"(syntax error at or near ",": expected "and")", "arrived"},
        {"input static a from t `at ts.", "a static input has no time"},
        {"input parameters a(n, v) from t `during p.", "parameters have no time"},
    });
}

TEST(Parser, RefusesMalformedInputs) {
    expect_refusals({
        {"`hidden input static a from t.", "an input cannot be hidden"},
        {"`input hidden static a from t.", "an input cannot be hidden"},
        {"input `a from t.",
         R"(syntax error at or near "a": expected "event", "state", "dynamic", "static" or )"
         R"("parameters")"},
        {"input static a(x)`.", R"(syntax error at or near ".": expected "from")"},
        {"input static a(x, `1) from t.", R"(syntax error at or near "1": expected the name of a column)"},
        {"input static a from `'t'.", R"(syntax error at or near "'t'": expected the name of a table)"},
        {"input static a from `d.s.t.", "the name of a source has too many parts", "schema.table"},
        {"input parameters `a(n) from t.", "parameters need two columns, a name and a value", "",
         Fault::wrong_arity},
    });
}

TEST(Parser, RefusesMalformedHeads) {
    expect_refusals({
        {"event `Slow := a.", R"(name "Slow" must start with a lower-case letter)"},
        {"event `(V) := a.", R"(syntax error at or near "(": expected a name)"},
        {"event `start(V) := a.", R"("start" is a keyword, and cannot name a phenomenon)"},
        {"input static `tnot from t.", R"("tnot" is a keyword, and cannot name a phenomenon)"},
        {"event a(V, `fishing) := b.", R"(syntax error at or near "fishing": expected a variable)",
         "capital"},
        {"event a(`_) := b.", R"(syntax error at or near "_": expected a variable)"},
        {"event a(V) `= b.", R"(syntax error at or near "=": expected ":=")"},
        {"event a(V) `from t at ts.", R"(syntax error at or near "from": expected ":=")", "input"},
        {"`static a(x) from t.",
         R"(syntax error at or near "static": expected "event", "state" or "dynamic")", "input"},
        {"hidden `a := b.", R"(syntax error at or near "a": expected "event", "state" or "dynamic")"},
        {"`a(V) := b.",
         R"(syntax error at or near "a": expected "input", "event", "state", "dynamic" or "hidden")"},
    });
}

TEST(Parser, RefusesProlog) {
    expect_refusals({
        {"`a :- b.", "Prolog clauses are not supported", ":="},
        {"event a := b. `near(f(X), [Y|Z]) :- X < Y, !.", "Prolog clauses are not supported"},
        {"`port(brest).", "Prolog clauses are not supported", "input static"},
        {"event a(X) `:- b(X).", "Prolog clauses are not supported", ":="},
        {"`:- use_module(library(lists)).", "Prolog directives are not supported", "input event"},
        {"`input_phenomenon(ais(_, _), event).", "Prolog declarations are not supported", "input event"},
        {"state s := a(S) <@ `collector(600, [S], f).", "collector(...) is not supported", "prev(S)"},
        {"state s := `collector(600, [S], f).", "collector(...) is not supported", "prev(S)"},
    });
}

} // namespace
} // namespace phen

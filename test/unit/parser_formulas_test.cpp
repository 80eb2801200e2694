// Formulas, conditions and terms.
#include "unit/parser_support.hpp"

namespace phen {
namespace {

void list_extents(const Formula& formula, std::vector<std::string>& texts) {
    texts.emplace_back(formula.extent.text());
    for (const Formula& operand : formula.operands)
        list_extents(operand, texts);
}

std::vector<std::string> extents_of(const std::string& formula) {
    std::vector<std::string> texts;
    list_extents(parse(definition_of(formula)).at(0).body, texts);
    return texts;
}

TEST(Formulas, Terms) {
    EXPECT_EQ(tree_of("a(V, _, _V, 1, -0.5, +2, 'it''s', fishing, null, $limit)"),
              "(a() ?V _ ?_V #1 #-0.5 #2 'it's' fishing null $limit)");
}

TEST(Formulas, NamedArguments) {
    EXPECT_EQ(tree_of(R"(a(V, SOG: S, "Cog":-1, start: X::int, in: _))"),
              "(a() ?V sog:?S Cog:#-1 start:(::int ?X) in:_)");
}

TEST(Formulas, CallsOfAnyCase) {
    EXPECT_EQ(tree_of("ST_Intersects (A, public.st_x(P))"), "(ST_Intersects() ?A (public.st_x() ?P))");
    EXPECT_EQ(tree_of(R"("My ""s"."F"(X) and "start"(X) and app.end())"),
              R"((and ("My ""s"."F"() ?X) ("start"() ?X) app.end()))");
    EXPECT_EQ(tree_of("f(A > 1 or not B, 2)"), "(f() (or (> ?A #1) (not ?B)) #2)");
}

TEST(Formulas, PrecedenceFromLoosestToTightest) {
    EXPECT_EQ(tree_of("a meets b union c ~> d aand e or f and g in not H < I || J + K * L ^ -M::int"),
              "(meets a (union b (~> c (and d (or e (and f (in g (not "
              "(< ?H (|| ?I (+ ?J (* ?K (^ ?L (minus (::int ?M)))))))))))))))");
    EXPECT_EQ(tree_of("not -M ^ L * K + J || I < H in g and f or e aand d ~>> c complement b equals a"),
              "(equals (complement (~>> (and (or (and (in (not "
              "(< (|| (+ (* (^ (minus ?M) ?L) ?K) ?J) ?I) ?H)) g) f) e) d) c) b) a)");
}

TEST(Formulas, WaitingAndCounting) {
    EXPECT_EQ(tree_of("a or b for '1 h' union c"), "(union (for (or a b) '1 h') c)");
    EXPECT_EQ(tree_of("a(X) with X > prev(X)"), "(with (a() ?X) (> ?X (prev ?X)))");
    EXPECT_EQ(tree_of("a over $d with count() > 2 and c"), "(over a $d (and (> count() #2) c))");
    EXPECT_EQ(tree_of("a over (b before c) with N is count()"), "(over a (before b c) (is ?N count()))");
}

TEST(Formulas, TheirWordsAreNotReserved) {
    EXPECT_EQ(tree_of("for (X) for 1"), "(for (for() ?X) #1)");
    EXPECT_EQ(tree_of("over over over (X) with count() > 0"), "(over over (over() ?X) (> count() #0))");
}

TEST(Formulas, Relations) {
    for (const std::string name : {"before", "meets", "overlaps", "starts", "finishes", "equals", "contains"})
        EXPECT_EQ(tree_of("a " + name + "(b)"), "(" + name + " a b)");
}

TEST(Formulas, Chains) {
    EXPECT_EQ(tree_of("a before b before c before d"), "(before a (before b (before c d)))");
    EXPECT_EQ(tree_of("(a before b) before c"), "(before (before a b) c)");
    EXPECT_EQ(tree_of("a union b ⊔ c"), "(union a b c)");
    EXPECT_EQ(tree_of("a intersection b ⊓ c"), "(intersection a b c)");
    EXPECT_EQ(tree_of("a or b ∨ c"), "(or a b c)");
    EXPECT_EQ(tree_of("a in b in c"), "(in (in a b) c)");
    EXPECT_EQ(tree_of("(a and b) and (c ∧ (d aand e)) aand f"), "(and a b c d e f)");
}

TEST(Formulas, ArithmeticAsInPostgres) {
    EXPECT_EQ(tree_of("A - B + C -1"), "(- (+ (- ?A ?B) ?C) #1)");
    EXPECT_EQ(tree_of("A / B * C"), "(* (/ ?A ?B) ?C)");
    EXPECT_EQ(tree_of("-2 ^ 3 ^ -1"), "(^ (^ #-2 #3) #-1)");
    EXPECT_EQ(tree_of("-2::int"), "(minus (::int #2))");
    EXPECT_EQ(tree_of("- - 2 * +A"), "(* (minus #-2) ?A)");
    EXPECT_EQ(tree_of("A<-1 and A=<2 and A!=3"), "(and (< ?A #-1) (<= ?A #2) (<> ?A #3))");
}

TEST(Formulas, Iteration) {
    EXPECT_EQ(tree_of("a and b <@ 600"), "(<@ (and a b) #600)");
    EXPECT_EQ(tree_of("a =@ '10 minutes' union b >=@ $gap"), "(union (=@ a '10 minutes') (>=@ b $gap))");
    EXPECT_EQ(tree_of("a <@ -0.5"), "(<@ a #-0.5)");
    EXPECT_EQ(tree_of("a(S) <@ 6 WITH S > prev(S) or b union c"),
              "(union (<@ (a() ?S) #6 (or (> ?S (prev ?S)) b)) c)");
}

TEST(Formulas, Filter) {
    EXPECT_EQ(tree_of("filter(a ~> b, greater(60))"), "(greater (~> a b) #60)");
    EXPECT_EQ(tree_of("FILTER(a before b, LESS('1 h'))"), "(less (before a b) '1 h')");
    EXPECT_EQ(tree_of("filter(a, equal($d))"), "(equal a $d)");
}

TEST(Formulas, AssignmentAndMembership) {
    EXPECT_EQ(tree_of("X is A + 1 and not Y is any f(X)"),
              "(and (is ?X (+ ?A #1)) (not (is-any ?Y (f() ?X))))");
    EXPECT_EQ(tree_of("X IS ANY(L)"), "(is-any ?X ?L)");
    EXPECT_EQ(tree_of("X is Any and Y is Any - 1"), "(and (is ?X ?Any) (is ?Y (- ?Any #1)))");
}

TEST(Formulas, Casts) {
    for (const std::string type : {"int", "double precision", "timestamp with time zone", "numeric(5,-2)",
                                   "time(3) without time zone[]", "character varying(8)", "public.geometry",
                                   "int[2][]", R"("A ""b"."C")"})
        EXPECT_EQ(tree_of("X::" + type), "(::" + type + " ?X)");
    EXPECT_EQ(tree_of("X :: Geometry ( Point, % c\n 4326 )::TEXT"), "(::text (::geometry(point,4326) ?X))");
}

TEST(Formulas, CapitalisedKeywordsAreVariablesWhereTheyCanBe) {
    EXPECT_EQ(tree_of("A AND B OR NOT C"), "(or (and ?A ?B) (not ?C))");
    EXPECT_EQ(tree_of("a(Start, End, In, Before, Not) And In < Before"),
              "(and (a() ?Start ?End ?In ?Before ?Not) (< ?In ?Before))");
    EXPECT_EQ(tree_of("Not AND Not > 1 AND NOT In > 1 AND Not(a)"),
              "(and ?Not (> ?Not #1) (not (> ?In #1)) (not a))");
}

TEST(Formulas, KeywordsAreConstantsWhereTheyCanBeNothingElse) {
    EXPECT_EQ(tree_of("door(in, start, or) and W = before and X = end"),
              "(and (door() in start or) (= ?W before) (= ?X end))");
}

TEST(Formulas, ExtentsHoldInnerParenthesesOnly) {
    using Texts = std::vector<std::string>;
    EXPECT_EQ(extents_of("(((a) ~> (b)))"), (Texts{"(a) ~> (b)", "a", "b"}));
    EXPECT_EQ(extents_of("(a) before (b) before (c)"),
              (Texts{"(a) before (b) before (c)", "a", "(b) before (c)", "b", "c"}));
    EXPECT_EQ(extents_of("(a and b) and not (c())"),
              (Texts{"(a and b) and not (c())", "a", "b", "not (c())", "c()"}));
    EXPECT_EQ(extents_of("f(x: (X)::int, - 1)"), (Texts{"f(x: (X)::int, - 1)", "(X)::int", "X", "- 1"}));
    EXPECT_EQ(extents_of("start(filter(a, less(1)))"),
              (Texts{"start(filter(a, less(1)))", "filter(a, less(1))", "a", "1"}));
}

TEST(Formulas, AmbiguousMixesNeedParentheses) {
    const auto mix = [](const std::string& left, const std::string& right) {
        return Refusal{"state s := a " + left + " 1 `" + right + " 2.",
                       '"' + right + "\" cannot follow \"" + left + "\" without parentheses",
                       "Add parentheses"};
    };
    expect_refusals({
        mix("before", "meets"),
        mix("meets", "before"),
        mix("contains", "contains"),
        mix("union", "intersection"),
        mix("intersection", "complement"),
        mix("complement", "complement"),
        mix("~>", "~>"),
        mix("~>", "~>>"),
        mix("~>", "<@"),
        mix("<@", "~>"),
        mix("<@", "=@"),
        mix("<@", "and"),
        {"dynamic d := a before b before c and d `meets e.",
         R"("meets" cannot follow "before" without parentheses)"},
        {"event e := 0 < X `< 9.", "comparisons cannot be chained", "0 < X and X < 9"},
        {"event e := X is Y `= 9.", "comparisons cannot be chained"},
    });
}

TEST(Formulas, MissingOperandsAreRefused) {
    expect_refusals({
        {"event e := a and`.", R"(syntax error at or near ".": expected a formula or a value)"},
        {"event e := a and`\n", "syntax error at end of input: expected a formula or a value"},
        {"event e := a and `or (b).", R"(syntax error at or near "or": expected a formula or a value)"},
        {"event e := a and `before b.", R"(syntax error at or near "before": expected a formula or a value)"},
        {"event e := a and `meets (b).", R"(syntax error at or near "meets": expected a formula or a value)"},
        {"event e := X = `not Y.", R"(syntax error at or near "not": expected a formula or a value)"},
        {"event e := X = -`not.f(Y).", R"(syntax error at or near "not": expected a formula or a value)"},
        {"event e := (a`.", R"-(syntax error at or near ".": expected an operator or ")")-"},
        {"event e := a(X `Y).", R"-(syntax error at or near "Y": expected "," or ")")-"},
        {"event e := a(X,`).", R"-(syntax error at or near ")": expected a formula or a value)-"},
    });
}

TEST(Formulas, HabitsFromElsewhereGetHints) {
    expect_refusals({
        {"event e := a(V, `...).", R"(syntax error at or near "...": expected a formula or a value)",
         "Write _"},
        {"event e := a(V, `…).", R"(syntax error at or near "…": expected a formula or a value)", "Write _"},
        {"event e := a`, b.", R"(syntax error at or near ",": expected an operator or a full stop)",
         "\"and\""},
        {"event e := X `== 1.", R"(syntax error at or near "==": expected an operator or a full stop)", "="},
        {"event e := X = `\"a\".", R"(syntax error at or near ""a"": expected a formula or a value)",
         "single"},
        {"event e := X > interval `'1\nday'.", R"(syntax error at or near "'1": expected an operator)", "::"},
        {"event e := X `between 1 and 2.",
         R"(syntax error at or near "between": expected an operator or a full stop)", "two comparisons"},
        {"event e := X is `null.", R"("is" cannot test for NULL)", "num_nulls"},
        {"event e := f(X) IS `NOT NULL.", R"("is" cannot test for NULL)", "num_nulls"},
        {"event e := `x is 1.", R"(the left of "is" must be a variable)"},
    });
}

TEST(Formulas, MalformedBuiltInsAreRefused) {
    expect_refusals({
        {"event e := start(a`, b).", R"-(syntax error at or near ",": expected an operator or ")")-",
         "one state"},
        {"event e := prev(`1).", R"(syntax error at or near "1": expected a variable)"},
        {"event e := prev(X `+ 1).", R"-(syntax error at or near "+": expected ")")-", "one variable"},
        {"state s := filter(a`).", R"-(syntax error at or near ")": expected an operator or ",")-",
         "greater("},
        {"state s := filter(a, `more(1)).",
         R"(syntax error at or near "more": expected "greater", "less" or "equal")"},
        {"state s := a <@ `D.", R"(syntax error at or near "D": expected a duration)", "seconds"},
        {"state s := a <@ 10 `minutes.",
         R"(syntax error at or near "minutes": expected the end of the duration)", "'10 minutes'"},
        {"state s := a <@ 10 `* 60.", "a duration cannot be calculated"},
    });
}

TEST(Formulas, TypesHoldOnlyNamesAndIntegers) {
    expect_refusals({
        {"event e := X::`'int'.", R"(syntax error at or near "'int'": expected the name of a type)"},
        {"event e := X::t(`'a').", R"(syntax error at or near "'a'": expected a type modifier)"},
        {"event e := X::t(`1.5).", R"(syntax error at or near "1.5": expected an integer)"},
        {"event e := X::t(f`(1)).", R"-(syntax error at or near "(": expected "," or ")")-"},
        {"event e := X::t[`a].", R"(syntax error at or near "a": expected "]")"},
        {"event e := X::time with `zone.", R"(syntax error at or near "zone": expected "time")"},
    });
}

} // namespace
} // namespace phen

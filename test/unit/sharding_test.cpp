#include "language/compiler.hpp"
#include "language/parser.hpp"
#include "language/sharding.hpp"

#include <gtest/gtest.h>

namespace phen {
namespace {

// Every value has one type, and every function exists.
class UntypedResolver : public Resolver {
public:
    std::vector<ValueType> column_types(const Statement& input) override {
        return std::vector<ValueType>(input.arguments.size(), any);
    }
    std::string type_name(ValueType /*type*/) override { return "any"; }
    std::string family_name(ValueType /*type*/) override { return "any"; }
    ValueType wider_type(ValueType first, ValueType /*second*/) override { return first; }
    bool can_name_entities(ValueType /*type*/) override { return true; }
    bool is_function(const std::string& /*name*/) override { return true; }
    std::vector<std::string> function_names() override { return {}; }
    std::optional<Parameter> parameter(const std::string& /*name*/) override { return std::nullopt; }
    Value constant(const std::string& /*text*/, ValueType /*type*/, const Extent& /*extent*/) override {
        return 1;
    }
    Duration duration(const std::string& /*text*/, const Extent& /*extent*/) override { return 1; }
    CompiledSql compile(const SqlRequest& /*request*/) override { return {0, any}; }
    ValueType type_of(MeasureKind /*measure*/, std::optional<ValueType> /*argument*/,
                      const Extent& /*extent*/) override {
        return any;
    }

private:
    static constexpr ValueType any{1};
};

using Reasons = std::map<std::string, std::string>;

// The column mmsi places rows, and the function named lookup reads a table.
Reasons undivided(const std::string& definitions) {
    UntypedResolver resolver;
    const Plan plan = compile(parse(R"(input event ais(mmsi, port, sog) from ais at ts.
                                       input state tow(barge, mmsi) from tows during period.
                                       input static kind(mmsi, type) from vessels.
                                    )" +
                                    definitions),
                              resolver, {1, true});
    ShardColumns columns;
    for (std::size_t i = 0; i < plan.phenomena.size(); ++i)
        for (std::size_t column = 0; column < plan.phenomena[i].columns.size(); ++column)
            if (const Phenomenon& input = plan.phenomena[i];
                input.is_input() && input.has_time() && input.columns[column].name == "mmsi")
                columns[i] = column;
    const auto find_reader = [](const SqlExpression& sql) {
        return sql.signature.find("lookup") == std::string::npos ? std::nullopt
                                                                 : std::optional<std::string>("lookup");
    };
    Reasons reasons;
    for (const auto& [index, reason] : find_undivided(plan.phenomena, columns, find_reader))
        reasons[plan.phenomena[index].name()] = reason;
    return reasons;
}

const std::string no_variable = "has no head variable that is the shard column in all of its parts";

TEST(Sharding, FollowsTheShardColumnThroughDefinitionsAndInputs) {
    EXPECT_EQ(undivided(R"(hidden state at(P, V) := ais(V, P, _) ~> ais(V, _, _).
                           state towing(B, P, V) := at(P, V) intersection tow(B, V).
                           dynamic trip(A, V, B) := end(at(A, V)) and kind(V, tug) before start(at(B, V)).
                           state steady(V) := ais(V, _, S) <@ 60 with abs(S - prev(S)) < 1.)"),
              Reasons());
}

TEST(Sharding, RefusesADivisionByAnotherColumn) {
    EXPECT_EQ(undivided("state busy(P) := ais(_, P, _) <@ 60."), (Reasons{{"busy", no_variable}}));
    EXPECT_EQ(undivided("state towed(B) := tow(B, _)."), (Reasons{{"towed", no_variable}}));
    EXPECT_EQ(undivided("event anyone := ais(_, _, _)."), (Reasons{{"anyone", no_variable}}));
}

TEST(Sharding, RefusesAJoinOfTwoValues) {
    EXPECT_EQ(undivided("event meet(A, B) := ais(A, P, _) and ais(B, P, _) and A < B."),
              (Reasons{{"meet", no_variable}}));
    EXPECT_EQ(undivided("event mutual(A, B) := start(tow(A, B)) and start(tow(B, A))."),
              (Reasons{{"mutual", no_variable}}));
}

TEST(Sharding, NeedsTheVariableAtTheShardColumnOfEveryAtom) {
    for (const char* formula :
         {"ais(V, _, _) in tow(V, _)", "ais(V, P, _) and not (ais(W, P, _) and W <> V)",
          "end(ais(V, _, _) ~> ais(_, _, _))", "ais(V, _, _) in tow(_, 7)", "ais(V, _, _) or ais(_, V, _)",
          "ais(W, _, _) and V is W + 1", "ais(_, _, _) and kind(V, tug)"})
        EXPECT_EQ(undivided(std::string("event e(V) := ") + formula + "."), (Reasons{{"e", no_variable}}))
            << formula;
}

TEST(Sharding, TellsADefinitionsColumnsApart) {
    EXPECT_EQ(undivided(R"(state pair(B, V) := tow(B, V).
                           event right(V) := ais(V, _, _) in pair(_, V).
                           event wrong(V) := ais(V, _, _) in pair(V, _).)"),
              (Reasons{{"wrong", no_variable}}));
}

TEST(Sharding, RefusesWhatUsesSomethingUndivided) {
    EXPECT_EQ(undivided(R"(input state storm(port) from storms during period.
                           hidden event caught(V) := ais(V, P, _) in storm(P).
                           state at_risk(V) := caught(V) ~> ais(V, _, _).)"),
              (Reasons{{"storm", "has no argument by which its source is hash partitioned"},
                       {"caught", "uses \"storm\", which does not divide"},
                       {"at_risk", "uses \"caught\", which does not divide"}}));
}

TEST(Sharding, RefusesTheClocksTicks) {
    EXPECT_EQ(undivided("event silent(V) := not ais(V, _, _) and kind(V, _)."),
              (Reasons{{"silent",
                        "has a \"not\" with no event beside it, which would hold on every other shard"}}));
}

TEST(Sharding, RefusesAFunctionThatMayReadTables) {
    for (const char* formula :
         {"start(ais(V, _, S) <@ 60 with lookup(S) > prev(S))", "ais(V, _, S) and lookup(S) > 1",
          "ais(V, _, S) and X is lookup(S) and not kind(V, X)"})
        EXPECT_EQ(undivided(std::string("event e(V) := ") + formula + "."),
                  (Reasons{{"e", "calls lookup, which is not immutable and so may read other shards' rows"}}))
            << formula;
}

} // namespace
} // namespace phen

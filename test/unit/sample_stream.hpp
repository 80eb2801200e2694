// A stream with every kind of node, whose values are all whole numbers, for code that runs with no server.
#pragma once

#include "engine/query.hpp"
#include "engine/storage/format1.hpp"
#include "language/compiler.hpp"
#include "language/parser.hpp"

#include <algorithm>
#include <deque>
#include <map>

namespace phen {

inline constexpr const char* sample_definitions = R"(
    input event   ping(vessel, kind)  from pings at ts.
    input state   berthed(vessel, port) from visits between arrived and left_at.
    input dynamic tow(vessel, barge)  from tows during period.
    input static  home(vessel, port)  from homes.

    event   slow(V)          := ping(V, K) and K < 1.
    event   unusual(V)       := (ping(V, 1) or ping(V, 2)) and not ping(V, 3).
    event   calm(V)          := ping(V, 1) and ping(V, 2).
    event   heard_in(V, P)   := slow(V) in berthed(V, P).
    event   turn(V)          := start(berthed(V, _)) or end(berthed(V, _)).
    state   stopped(V)       := slow(V) ~> ping(V, _).
    state   pause(V)         := slow(V) ~>> unusual(V).
    state   chatty(V)        := ping(V, _) <@ 10.
    state   regular(V)       := ping(V, _) =@ 5.
    state   sparse(V)        := ping(V, _) >=@ 7.
    state   steady(V)        := ping(V, K) <@ 10 with K = prev(K).
    state   at_home(V, P)    := berthed(V, P) and home(V, P).
    state   busy(V)          := stopped(V) union chatty(V).
    state   moored(V, P)     := stopped(V) intersection berthed(V, P).
    state   adrift(V)        := stopped(V) complement berthed(V, _).
    state   long_stop(V)     := filter(stopped(V), greater(6)).
    dynamic short_tow(V, B)  := filter(tow(V, B), less(6)).
    dynamic timed_tow(V, B)  := filter(tow(V, B), equal(6)).
    dynamic trip(V, A, B)    := moored(V, A) before moored(V, B).
    dynamic handover(V, B)   := tow(V, B) meets stopped(V).
    dynamic tow_in(V, B, P)  := tow(V, B) overlaps berthed(V, P).
    dynamic opening(V)       := slow(V) starts chatty(V).
    dynamic closing(V)       := stopped(V) finishes chatty(V).
    dynamic whole_stay(V, P) := stopped(V) equals berthed(V, P).
    dynamic eventful(V, A)   := trip(V, A, _) contains unusual(V).
    state   until_big(V, K)  := ping(V, K) ~> start((ping(V, L) and L > K) ~> slow(V)).
    state   any_stop         := start(stopped(_)) ~> end(stopped(_)).
)";

class SampleStream final : public Resolver, public Spelling, public Conditions {
public:
    using Parameters = std::map<std::string, std::string>;

    explicit SampleStream(const std::string& text = sample_definitions, Parameters values = {},
                          const Beginnings& beginnings = {})
        : parameters(std::move(values)), plan(phen::compile(parse(text), *this, {}, beginnings)) {}

    const Division& division(bool is_divided = true) const {
        return *std::ranges::find(plan.divisions, is_divided,
                                  [](const Division& each) { return each.entity_type.has_value(); });
    }

    std::size_t phenomenon(const std::string& name) const {
        return static_cast<std::size_t>(std::ranges::find(plan.phenomena, name, &Phenomenon::name) -
                                        plan.phenomena.begin());
    }

    // Of the divided definitions.
    const Output& definition(const std::string& name) const {
        return *std::ranges::find(division().definitions, phenomenon(name), &Output::phenomenon);
    }

    Engine engine(const Division& part) { return {plan, part, *this}; }
    Codec codec(const Division& part, std::set<Fingerprint> dormant = {}, LayoutFinder layouts = {}) {
        return {plan, part, *this, std::move(dormant), std::move(layouts)};
    }
    Value entity(const Division& part) { return part.entity_type ? value("7") : no_value; }

    Value value(const std::string& text) {
        const auto place = std::ranges::find(texts, text) - texts.begin();
        if (place == std::ssize(texts))
            texts.push_back(text);
        return static_cast<Value>(place + 1);
    }

    // Keeps the values that the plan itself holds.
    void forget_values() { texts.resize(values_in_plan); }

private:
    static constexpr ValueType number{20, -1, 0};

    std::vector<ValueType> column_types(const Statement& input) override {
        return std::vector(input.arguments.size(), number);
    }
    std::string type_name(ValueType /*type*/) override { return "bigint"; }
    std::string family_name(ValueType /*type*/) override { return "number"; }
    ValueType wider_type(ValueType first, ValueType /*second*/) override { return first; }
    bool can_name_entities(ValueType /*type*/) override { return true; }
    bool is_function(const std::string& /*name*/) override { return false; }
    std::vector<std::string> function_names() override { return {}; }
    std::optional<Parameter> parameter(const std::string& name) override {
        const auto found = parameters.find(name);
        return found != parameters.end() ? std::optional(Parameter{found->second, number}) : std::nullopt;
    }
    Value constant(const std::string& text, ValueType /*type*/, const Extent& /*extent*/) override {
        return value(text);
    }
    Duration duration(const std::string& text, const Extent& /*extent*/) override {
        return std::stoll(text) * 1'000'000;
    }
    CompiledSql compile(const SqlRequest& /*request*/) override { return {0, number}; }
    ValueType type_of(MeasureKind /*measure*/, std::optional<ValueType> /*argument*/,
                      const Extent& /*extent*/) override {
        return number;
    }

    const std::string& text_of(Value known) override { return texts.at(known - 1); }
    Value value_of(const std::string& text, ValueType /*type*/) override { return value(text); }

    // Every condition is true.
    bool holds(const Occasion& /*occasion*/, const Condition& /*condition*/,
               const Binding& /*binding*/) override {
        return true;
    }
    void solve(const Occasion& /*occasion*/, const Condition& /*condition*/, const Binding& binding,
               const VariableSet& /*wanted*/, std::vector<Binding>& solutions) override {
        solutions.push_back(binding);
    }

    Reckoner& reckoner(const PlanNode& /*node*/, const Expression& /*form*/) override {
        throw std::logic_error("only the server can aggregate");
    }
    Spelling& spelling() override { return *this; }

    Parameters parameters;
    std::deque<std::string> texts;

public:
    const Plan plan;

private:
    std::size_t values_in_plan = texts.size();
};

} // namespace phen

#include "postgres/conditions/goal.hpp"

extern "C" {
#include "utils/array.h"
}

namespace phen {
namespace {

std::vector<Datum> elements_of(Datum array, const TypeInfo& type) {
    Datum* values = nullptr;
    bool* nulls = nullptr;
    int count = 0;
    server([&] {
        ArrayType* whole = DatumGetArrayTypeP(array);
        deconstruct_array(whole, ARR_ELEMTYPE(whole), type.length, type.by_value, type.operations->typalign,
                          &values, &nulls, &count);
    });
    std::vector<Datum> elements;
    for (int i = 0; i < count; ++i)
        if (!nulls[i])
            elements.push_back(values[i]);
    return elements;
}

} // namespace

Goal::Goal(const PlanNode& owner, const Condition& solved, const GoalSources& context)
    : node(&owner), condition(&solved), sources(&context) {
    if (solved.test == Test::sql || solved.test == Test::assignment || solved.test == Test::membership)
        sql = &context.expressions[solved.sql.handle];
    parts.reserve(solved.parts.size());
    for (const Condition& part : solved.parts)
        parts.emplace_back(owner, part, context);
}

bool Goal::gather(const Frame& frame, Arguments& arguments) const {
    for (const Variable input : condition->sql.inputs) {
        if (!frame.is_bound(input))
            return false;
        arguments.push_back(frame.datum(input));
    }
    return true;
}

bool Goal::has_nulls(const Frame& frame) const {
    return std::ranges::any_of(condition->sql.inputs, [&](Variable input) { return frame.is_null(input); });
}

std::optional<Datum> Goal::evaluate(const Frame& frame, const Arguments& arguments) const {
    return sources->faults.survive(*node, condition->sql, [&] {
        if (!has_nulls(frame))
            return sql->evaluate({arguments.data(), arguments.size()});
        std::vector<std::optional<Datum>> values;
        for (const Variable input : condition->sql.inputs)
            values.push_back(frame.is_null(input) ? std::nullopt : std::optional(frame.datum(input)));
        return sources->expressions.in_full(condition->sql.handle).evaluate_with_nulls(values);
    });
}

bool Goal::passes(const Frame& frame) const {
    Arguments arguments;
    if (is_known_true || !gather(frame, arguments))
        return true;
    if (has_nulls(frame))
        return DatumGetBool(evaluate(frame, arguments).value_or(0));
    return sources->faults.survive(*node, condition->sql,
                                   [&] { return sql->is_true({arguments.data(), arguments.size()}); });
}

bool Goal::solve(Frame& frame, Continuation next) {
    switch (condition->test) {
    case Test::sql:
        return passes(frame) && next();
    case Test::assignment:
    case Test::membership:
        return solve_assignment(frame, next);
    case Test::lookup:
        return solve_lookup(frame, {}, next);
    case Test::all:
        return solve_all(parts, frame, next);
    case Test::any:
        return std::ranges::any_of(parts, [&](Goal& part) { return part.solve(frame, next); });
    case Test::none:
        break;
    }
    bool is_undecided = false;
    for_each_variable(condition->scope.free, frame.size(),
                      [&](Variable variable) { is_undecided = is_undecided || !frame.is_bound(variable); });
    return (is_undecided || !parts[0].holds(frame)) && next();
}

bool Goal::begins_to_hold(Frame& frame, std::size_t part_count) {
    const auto stop = [] { return true; };
    return solve_all(std::span(parts).first(part_count), frame, Continuation(&stop));
}

bool Goal::solve_all(std::span<Goal> goals, Frame& frame, Continuation next) {
    for (; !goals.empty() && goals.front().condition->test == Test::sql; goals = goals.subspan(1))
        if (!goals.front().passes(frame))
            return false;
    if (goals.empty())
        return next();
    if (stack_is_too_deep())
        server(check_stack_depth);
    const auto rest = [&] { return solve_all(goals.subspan(1), frame, next); };
    if (goals.front().condition->test == Test::lookup)
        return goals.front().solve_lookup(frame, goals.subspan(1), Continuation(&rest));
    return goals.front().solve(frame, Continuation(&rest));
}

bool Goal::solve_assignment(Frame& frame, Continuation next) {
    Arguments arguments;
    if (!gather(frame, arguments))
        return next();
    const std::optional<Datum> result = evaluate(frame, arguments);
    if (!result)
        return false;

    const Variable target = condition->target;
    const TypeInfo& type = sources->dictionary.type(sql->type());
    const auto try_value = [&](Datum datum) {
        if (frame.is_bound(target))
            return sources->dictionary.intern(datum, type) == frame.value(target) && next();
        frame.bind(target, datum, type);
        const bool is_stopped = next();
        frame.unbind(target);
        return is_stopped;
    };
    if (condition->test == Test::assignment)
        return try_value(*result);
    return std::ranges::any_of(elements_of(*result, type), try_value);
}

} // namespace phen

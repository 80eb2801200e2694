#include "engine/operators/stateless.hpp"

#include "algebra/operators.hpp"
#include "engine/causes.hpp"

namespace phen {
namespace {

template <Spans (*operation)(SpanView)>
Series boundaries(Evaluator& evaluator, const Expression& expression, const Binding& binding) {
    Spans instants = operation(evaluator.evaluate(expression.parts[0], binding).view());
    if (expression.parts[0].kind == Kind::dynamic)
        sort_unique(instants);
    return Series(std::move(instants));
}

Series inside(Evaluator& evaluator, const Expression& expression, const Binding& binding) {
    const Series instants = evaluator.evaluate(expression.parts[0], binding);
    const Series intervals = evaluator.evaluate(expression.parts[1], binding);
    return Series(expression.parts[1].kind == Kind::dynamic
                      ? instants_in(instants.view(), prolong(intervals.view(), 0))
                      : instants_in(instants.view(), intervals.view()));
}

template <Spans (*operation)(SpanView, SpanView)>
Series binary(Evaluator& evaluator, const Expression& expression, const Binding& binding) {
    const Series left = evaluator.evaluate(expression.parts[0], binding);
    return Series(operation(left.view(), evaluator.evaluate(expression.parts[1], binding).view()));
}

Series guard(Evaluator& evaluator, const Expression& expression, const Binding& binding) {
    if (expression.condition && !evaluator.holds(*expression.condition, binding))
        return {};
    return evaluator.evaluate(expression.parts[0], binding);
}

Series complement(Evaluator& evaluator, const Expression& expression, const Binding& binding) {
    const Series left = evaluator.evaluate(expression.parts[0], binding);
    Spans pieces = state_complement(left.view(), evaluator.evaluate(expression.parts[1], binding).view(),
                                    expression.duration);
    for (; !pieces.empty() && pieces.back().start > evaluator.now; pieces.pop_back())
        evaluator.note_change_at(pieces.back().start);
    return Series(std::move(pieces));
}

bool explain_guard(Causes& causes) {
    causes.add(0, causes.whole());
    causes.add_condition();
    return true;
}

bool explain_both(Causes& causes) {
    causes.add(0, causes.whole());
    causes.add(1, causes.whole());
    return true;
}

bool explain_alternatives(Causes& causes) {
    return causes.add_cover();
}

bool explain_except(Causes& causes) {
    causes.add(0, causes.whole());
    if (std::ranges::binary_search(causes.nearby(1), causes.whole()))
        return false;
    causes.add_absent(1);
    return true;
}

bool explain_in(Causes& causes) {
    causes.add(0, causes.whole());
    return causes.add_around(1);
}

bool explain_start(Causes& causes) {
    return causes.add_each(0, [&](Span span) { return span.start == causes.whole().start; });
}

bool explain_end(Causes& causes) {
    return causes.add_each(0, [&](Span span) { return span.end == causes.whole().end; });
}

bool explain_intersection(Causes& causes) {
    const bool has_left = causes.add_around(0);
    return causes.add_around(1) && has_left;
}

bool explain_complement(Causes& causes) {
    const bool has_left = causes.add_around(0);
    for (const Span hole : causes.nearby(1, causes.expression.duration))
        causes.add(1, hole);
    return has_left && causes.still_holds();
}

} // namespace

constinit const Stateless guard_meaning(guard, explain_guard);
constinit const Stateless both_meaning(binary<common_instants>, explain_both);
constinit const Stateless either_meaning(binary<either_instants>, explain_alternatives);
constinit const Stateless except_meaning(binary<instants_except>, explain_except);
constinit const Stateless in_meaning(inside, explain_in);
constinit const Stateless start_meaning(boundaries<starts_of>, explain_start);
constinit const Stateless end_meaning(boundaries<ends_of>, explain_end);
constinit const Stateless union_meaning(binary<state_union>, explain_alternatives);
constinit const Stateless intersection_meaning(binary<state_intersection>, explain_intersection);
constinit const Stateless complement_meaning(complement, explain_complement);

} // namespace phen

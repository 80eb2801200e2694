#include "engine/evaluator.hpp"

#include "algebra/interrupt.hpp"
#include "algebra/operators.hpp"
#include "algebra/relations.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace phen {
namespace {

// Forgets values that a part gave, but that the whole does not give.
void restrict_to(std::vector<Binding>& bindings, const Binding& before, const VariableSet& gives) {
    for (Binding& binding : bindings)
        for (Variable variable = 0; variable < binding.size(); ++variable)
            if (!gives[variable])
                binding[variable] = before[variable];
    std::ranges::sort(bindings, [](const Binding& first, const Binding& second) {
        poll_interrupts();
        return first < second;
    });
    bindings.erase(std::unique(bindings.begin(), bindings.end()), bindings.end());
}

} // namespace

Table Evaluator::table() {
    const Expression& root = node.expression;
    Table rows;
    for (const Binding& binding : candidates(root, Binding(variable_count))) {
        // At the root every variable has a value, so a guard's candidates have already met its condition.
        Spans spans =
            (root.op == Operator::guard ? evaluate(root.parts[0], binding) : apply(root, binding)).take();
        if (!spans.empty())
            rows.push_back({project(binding, node.columns), std::move(spans)});
    }
    normalise(rows, root.kind);
    return rows;
}

Table Evaluator::waits() {
    const std::vector<Expression>& parts = node.expression.parts;
    Table rows;
    for (const Binding& binding : candidates(node.expression, Binding(variable_count)))
        rows.push_back(
            {project(binding, node.columns), maximal_range(evaluate(parts[0], binding).view(),
                                                           usable_ends(evaluate(parts[1], binding).view()))});
    normalise(rows, Kind::state);
    return rows;
}

// All the values of the expression's variables for which it might hold, and perhaps more.
std::vector<Binding> Evaluator::candidates(const Expression& expression, const Binding& binding,
                                           Span during) {
    poll_interrupts();
    std::vector<Binding> found;
    switch (expression.op) {
    case Operator::operand: {
        OperandTable& operand = operands[expression.operand];
        for (const Row* row : operand.matches(binding, during))
            if (!operand.bind(row->key, found.emplace_back(binding)))
                found.pop_back();
        break;
    }
    case Operator::both:
    case Operator::in:
    case Operator::intersection:
    case Operator::relation:
        add_joined_candidates(expression, binding, found);
        break;
    case Operator::either:
    case Operator::state_union:
        for (const Expression& part : expression.parts)
            std::ranges::move(candidates(part, binding), std::back_inserter(found));
        break;
    default:
        found = candidates(expression.parts[0], binding);
        if (expression.op == Operator::guard && expression.condition)
            for (const Binding& candidate : std::exchange(found, {}))
                conditions.solve(node, *expression.condition, candidate, expression.scope.gives, found);
    }
    restrict_to(found, binding, expression.scope.gives);
    return found;
}

void Evaluator::add_joined_candidates(const Expression& join, const Binding& binding,
                                      std::vector<Binding>& found) {
    const Expression& left = join.parts[0];
    const bool must_coincide = join.op != Operator::relation && left.op == Operator::operand;
    for (const Binding& candidate : candidates(left, binding)) {
        Span during = all_time;
        if (const Row* row = must_coincide ? operands[left.operand].find(candidate) : nullptr)
            during = {row->spans.front().start, row->spans.back().end};
        std::ranges::move(candidates(join.parts[1], candidate, during), std::back_inserter(found));
    }
}

// `binding` has a value for each free variable.
Evaluator::Series Evaluator::evaluate(const Expression& expression, const Binding& binding) {
    if (expression.locals.none())
        return apply(expression, binding);
    Spans all;
    for (const Binding& candidate : candidates(expression, binding)) {
        const Series some = apply(expression, candidate);
        std::ranges::copy(some.view(), std::back_inserter(all));
    }
    normalise(all, expression.kind);
    return Series(std::move(all));
}

// `binding` has a value for each local variable too.
Evaluator::Series Evaluator::apply(const Expression& expression, const Binding& binding) {
    poll_interrupts();
    if (expression.op == Operator::operand)
        return read_operand(expression, binding);
    if (expression.op == Operator::iteration)
        return Series(apply_iteration(expression, binding));
    if (expression.condition && !conditions.holds(node, *expression.condition, binding))
        return {};

    Series first = evaluate(expression.parts[0], binding);
    switch (expression.op) {
    case Operator::guard:
        return first;
    case Operator::start:
        return Series(starts_of(first.view()));
    case Operator::end:
        return Series(ends_of(first.view()));
    case Operator::filter:
        return Series(apply_filter(expression, first.view()));
    default:
        return Series(apply_binary(expression, first.view(), evaluate(expression.parts[1], binding).view()));
    }
}

Evaluator::Series Evaluator::read_operand(const Expression& reference, const Binding& binding) {
    OperandTable& operand = operands[reference.operand];
    if (operand.is_keyed())
        return Series(operand.find(binding));
    Spans all;
    for (const Row* row : operand.matches(binding))
        all.insert(all.end(), row->spans.begin(), row->spans.end());
    normalise(all, reference.kind);
    return Series(std::move(all));
}

Spans Evaluator::apply_binary(const Expression& expression, SpanView left, SpanView right) {
    switch (expression.op) {
    case Operator::both:
        return common_instants(left, right);
    case Operator::either:
        return either_instants(left, right);
    case Operator::except:
        return instants_except(left, right);
    case Operator::in:
        return instants_in(left, right);
    case Operator::maximal_range:
        return maximal_range(left, usable_ends(right));
    case Operator::minimal_range:
        return minimal_range(left, usable_ends(right));
    case Operator::state_union:
        return state_union(left, right);
    case Operator::intersection:
        return state_intersection(left, right);
    case Operator::relation:
        return relate(expression.relation, left, right);
    case Operator::complement: {
        Spans pieces = state_complement(left, right, expression.duration);
        for (; !pieces.empty() && pieces.back().start > now; pieces.pop_back())
            note_change_at(pieces.back().start);
        return pieces;
    }
    default:
        throw std::logic_error("operator has no rule for two operands");
    }
}

Spans Evaluator::apply_filter(const Expression& filter, SpanView spans) {
    if (filter.length_test == LengthTest::greater)
        for (const Span span : spans)
            if (const Time passes_at = later_by(span.start, filter.duration);
                span.is_open() && passes_at > now)
                note_change_at(passes_at);
    return filter_length(spans, filter.length_test, filter.duration, now);
}

Spans Evaluator::apply_iteration(const Expression& iteration, const Binding& binding) {
    Spans runs;
    Time latest = distant_past;
    if (iteration.condition) {
        runs = runs_meeting(iteration, *iteration.condition, binding, latest);
    } else if (const Series instants = evaluate(iteration.parts[0], binding); !instants.view().empty()) {
        runs = iterate(instants.view(), iteration.gap_test, iteration.duration);
        latest = instants.view().back().start;
    }
    const Time closes_at = later_by(latest, iteration.duration);
    if (iteration.gap_test != GapTest::at_least && !runs.empty() && runs.back().end == latest &&
        now < closes_at) {
        runs.back().end = open_end;
        note_change_at(closes_at);
    }
    return runs;
}

Spans Evaluator::runs_meeting(const Expression& iteration, const Condition& condition, const Binding& binding,
                              Time& latest) {
    using Reading = std::pair<Time, const Binding*>;
    const std::vector<Binding> values = candidates(iteration.parts[0], binding);
    std::vector<Reading> readings;
    for (const Binding& value : values) {
        const Series instants = evaluate(iteration.parts[0], value);
        for (const Span instant : instants.view())
            readings.emplace_back(instant.start, &value);
    }
    std::ranges::sort(readings);

    const auto any_pair_meets = [&](std::span<const Reading> earlier, std::span<const Reading> later) {
        for (const Reading& second : later)
            for (const Reading& first : earlier) {
                poll_interrupts();
                Binding pair = *second.second;
                for (const PreviousValue& value : iteration.previous)
                    pair[value.earlier] = (*first.second)[value.current];
                if (conditions.holds(node, condition, pair))
                    return true;
            }
        return false;
    };
    Spans runs;
    std::span<const Reading> earlier;
    for (auto first = readings.begin(); first != readings.end();) {
        const std::span<const Reading> later(first, std::find_if(first, readings.end(), [&](auto& next) {
                                                 return next.first != first->first;
                                             }));
        const Span link{latest, first->first};
        if (!earlier.empty() && gap_passes(length(link), iteration.gap_test, iteration.duration) &&
            any_pair_meets(earlier, later))
            runs.push_back(link);
        latest = link.end;
        earlier = later;
        first += std::ssize(later);
    }
    coalesce(runs);
    return runs;
}

} // namespace phen

#include "engine/evaluator.hpp"

#include "algebra/interrupt.hpp"
#include "engine/operators/operator.hpp"
#include "language/operator_traits.hpp"

#include <algorithm>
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

void restrict_to_group(Binding& binding, const Expression& form, const VariableSet& more) {
    const VariableSet kept = ((form.scope.free | form.locals) & ~form.outputs) | more;
    for (Variable variable = 0; variable < binding.size(); ++variable)
        if (!kept[variable])
            binding[variable] = no_value;
}

} // namespace

Table Evaluator::table() {
    const Expression& root = node.expression;
    Table rows;
    for (const Binding& binding : values_of(root, Binding(variable_count))) {
        // At the root every variable has a value, so a guard's candidates have already met its condition.
        Spans spans =
            (root.op == Operator::guard ? evaluate(root.parts[0], binding) : apply(root, binding)).take();
        if (!spans.empty())
            rows.push_back({project(binding, node.columns), std::move(spans)});
    }
    normalise(rows, root.kind);
    return rows;
}

std::vector<Binding> Evaluator::candidates(const Expression& expression, const Binding& binding,
                                           Span during) {
    poll_interrupts();
    std::vector<Binding> found;
    if (expression.op == Operator::operand) {
        OperandTable& operand = operands[expression.operand];
        for (const Row* row : operand.matches(binding, during))
            if (!operand.bind(row->key, found.emplace_back(binding)))
                found.pop_back();
    } else {
        switch (traits_of(expression.op).givers) {
        case Givers::both:
            add_joined_candidates(expression, binding, found);
            break;
        case Givers::common:
            for (const Expression& part : expression.parts)
                std::ranges::move(candidates(part, binding), std::back_inserter(found));
            break;
        case Givers::second:
            found = candidates(expression.parts[1], binding);
            break;
        case Givers::first:
            found = candidates(expression.parts[0], binding);
            break;
        }
    }
    if (expression.op == Operator::guard && expression.condition)
        for (const Binding& candidate : std::exchange(found, {}))
            conditions.solve({node, operands}, *expression.condition, candidate, expression.scope.gives,
                             found);
    restrict_to(found, binding, expression.scope.gives);
    if (expression.outputs.any())
        add_outputs(expression, found);
    return found;
}

// A form that takes a group's values from beside it cannot give its outputs until those are known.
std::vector<Binding> Evaluator::values_of(const Expression& expression, const Binding& binding) {
    std::vector<Binding> found = candidates(expression, binding);
    if (!awaits_groups)
        return found;
    std::vector<Binding> whole;
    while (!found.empty()) {
        const Binding candidate = std::move(found.back());
        found.pop_back();
        bool is_whole = true;
        for_each_variable(expression.scope.gives, variable_count,
                          [&](Variable variable) { is_whole = is_whole && candidate[variable] != no_value; });
        if (is_whole)
            whole.push_back(candidate);
        else
            std::ranges::remove_copy(candidates(expression, candidate), std::back_inserter(found), candidate);
    }
    restrict_to(whole, binding, expression.scope.gives);
    return whole;
}

void Evaluator::add_outputs(const Expression& form, std::vector<Binding>& found) {
    for (Binding& group : std::exchange(found, {})) {
        bool is_known = true;
        for_each_variable((form.scope.free | form.locals) & ~form.outputs, variable_count,
                          [&](Variable variable) { is_known = is_known && group[variable] != no_value; });
        if (!is_known) {
            awaits_groups = true;
            found.push_back(std::move(group));
            continue;
        }
        for (const auto& result : results_of(form, group)) {
            const Binding& solution = result.first;
            Binding& candidate = found.emplace_back(group);
            bool agrees = true;
            for_each_variable(form.outputs, variable_count, [&](Variable output) {
                agrees = agrees && (candidate[output] == no_value || candidate[output] == solution[output]);
                candidate[output] = solution[output];
            });
            if (!agrees)
                found.pop_back();
        }
    }
}

const Results& Evaluator::results_of(const Expression& form, Binding binding) {
    restrict_to_group(binding, form, VariableSet());
    const auto known = solved.find({&form, binding});
    if (known != solved.end())
        return known->second;
    Results results = meaning_of(form.op).solve(*this, form, binding);
    return solved.emplace(std::pair(&form, std::move(binding)), std::move(results)).first->second;
}

Series Evaluator::read_results(const Expression& form, const Binding& binding) {
    const Results& results = results_of(form, binding);
    Binding wanted = binding;
    restrict_to_group(wanted, form, form.outputs);
    const auto found = results.find(wanted);
    return found == results.end() ? Series() : Series(found->second);
}

const Samples::Series* Evaluator::samples_of(const Expression& reference, const Key& key) const {
    if (samples == nullptr)
        return nullptr;
    const auto found = samples->series.find({node.operands[reference.operand].node, key});
    return found == samples->series.end() ? nullptr : &found->second;
}

void Evaluator::add_joined_candidates(const Expression& join, const Binding& binding,
                                      std::vector<Binding>& found) {
    const Expression& left = join.parts[0];
    const bool must_coincide = traits_of(join.op).outlook == Outlook::instant &&
                               left.op == Operator::operand && join.parts[1].kind != Kind::dynamic;
    for (const Binding& candidate : candidates(left, binding)) {
        Span during = all_time;
        if (const Row* row = must_coincide ? operands[left.operand].find(candidate) : nullptr)
            during = {row->spans.front().start, row->spans.back().end};
        std::ranges::move(candidates(join.parts[1], candidate, during), std::back_inserter(found));
    }
}

Series Evaluator::evaluate(const Expression& expression, const Binding& binding) {
    if (expression.locals.none())
        return apply(expression, binding);
    Spans all;
    for (const Binding& candidate : values_of(expression, binding)) {
        const Series some = apply(expression, candidate);
        std::ranges::copy(some.view(), std::back_inserter(all));
    }
    normalise(all, expression.kind);
    return Series(std::move(all));
}

// `binding` has a value for each local variable too.
Series Evaluator::apply(const Expression& expression, const Binding& binding) {
    poll_interrupts();
    return expression.op == Operator::operand ? read_operand(expression, binding)
                                              : meaning_of(expression.op).apply(*this, expression, binding);
}

Series Evaluator::read_operand(const Expression& reference, const Binding& binding) {
    OperandTable& operand = operands[reference.operand];
    if (operand.is_keyed())
        return Series(operand.find(binding));
    Spans all;
    for (const Row* row : operand.matches(binding))
        all.insert(all.end(), row->spans.begin(), row->spans.end());
    normalise(all, reference.kind);
    return Series(std::move(all));
}

} // namespace phen

// Evaluates one node's expression on its operands. It knows nothing of windows or memory.
#pragma once

#include "engine/conditions.hpp"
#include "engine/operand_table.hpp"

namespace phen {

// Spans that are either borrowed from an operand, or computed.
class Series {
public:
    Series() = default;
    explicit Series(const Row* row) : borrowed(row) {}
    explicit Series(Spans spans) : owned(std::move(spans)) {}

    SpanView view() const { return borrowed != nullptr ? borrowed->spans : owned; }
    Spans take() && { return borrowed != nullptr ? Spans(borrowed->spans) : std::move(owned); }

private:
    const Row* borrowed = nullptr;
    Spans owned;
};

// What a form of `with` gives for one group: spans for each value of its outputs.
using Results = std::map<Binding, Spans>;

class Evaluator {
public:
    Evaluator(const PlanNode& evaluated, std::size_t variables, std::span<OperandTable> tables,
              Conditions& solver, Time query_time)
        : now(query_time), node(evaluated), variable_count(variables), operands(tables), conditions(solver) {}

    Table table();

    // The first query time at which the same operands could give another result.
    Time deadline() const { return earliest_change; }

    // The rest is for operators.

    // All the values of the expression's variables for which it might hold, and perhaps more.
    std::vector<Binding> candidates(const Expression& expression, const Binding& binding,
                                    Span during = all_time);
    // As candidates(), but each has a value for every variable that the expression gives.
    std::vector<Binding> values_of(const Expression& expression, const Binding& binding);
    // `binding` has a value for each free variable.
    Series evaluate(const Expression& expression, const Binding& binding);
    Series read_operand(const Expression& reference, const Binding& binding);

    Series read_results(const Expression& form, const Binding& binding);

    OperandTable& operand(const Expression& reference) { return operands[reference.operand]; }
    // Null unless the key's values are among the samples.
    const Samples::Series* samples_of(const Expression& reference, const Key& key) const;
    Reckoner& reckoner(const Expression& form) { return conditions.reckoner(node, form); }

    bool holds(const Condition& condition, const Binding& binding, std::optional<Time> time = std::nullopt) {
        return conditions.holds({node, operands, time}, condition, binding);
    }
    void note_change_at(Time time) { earliest_change = std::min(earliest_change, time); }

    const Time now;
    // The node is done with the time before this, and operands that ended by then are gone.
    Time from = distant_past;
    // What holds before this will be thrown away, and may come from only some of the items.
    Time wanted_from = distant_past;
    const Samples* samples = nullptr;

private:
    void add_joined_candidates(const Expression& join, const Binding& binding, std::vector<Binding>& found);
    void add_outputs(const Expression& form, std::vector<Binding>& found);
    const Results& results_of(const Expression& form, Binding binding);
    Series apply(const Expression& expression, const Binding& binding);

    const PlanNode& node;
    std::size_t variable_count;
    std::span<OperandTable> operands;
    Conditions& conditions;
    std::map<std::pair<const Expression*, Binding>, Results> solved; // by form and group
    bool awaits_groups = false;
    Time earliest_change = open_end;
};

} // namespace phen

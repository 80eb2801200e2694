// Evaluates one node's expression on its operands. It knows nothing of windows or memory.
#pragma once

#include "engine/conditions.hpp"
#include "engine/operand_table.hpp"

namespace phen {

class Evaluator {
public:
    Evaluator(const PlanNode& evaluated, std::size_t variables, std::span<OperandTable> tables,
              Conditions& solver, Time query_time)
        : node(evaluated), variable_count(variables), operands(tables), conditions(solver), now(query_time) {}

    // For a `~>` or `~>>` that is done with the time before this. Operands that ended by then are gone, so a
    // right side that merges them could seem to start where it did not.
    void ignore_ends_before(Time time) { ends_from = time; }

    Table table();

    // Of `~>>`: when it was waiting for its end, which is what `~>` gives on the same operands.
    Table waits();

    // The first query time at which the same operands could give another result.
    Time deadline() const { return earliest_change; }

    // For an explanation, which asks about one part of the node's expression at a time.
    std::vector<Binding> values_for(const Expression& part, const Binding& binding) {
        return candidates(part, binding);
    }
    Spans spans_of(const Expression& part, const Binding& binding) { return evaluate(part, binding).take(); }

private:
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

    std::vector<Binding> candidates(const Expression& expression, const Binding& binding,
                                    Span during = all_time);
    void add_joined_candidates(const Expression& join, const Binding& binding, std::vector<Binding>& found);

    Series evaluate(const Expression& expression, const Binding& binding);
    Series apply(const Expression& expression, const Binding& binding);
    Series read_operand(const Expression& reference, const Binding& binding);
    SpanView usable_ends(SpanView instants) const {
        return instants.subspan(instants_before(instants, ends_from).size());
    }
    Spans apply_binary(const Expression& expression, SpanView left, SpanView right);
    Spans apply_filter(const Expression& filter, SpanView spans);
    Spans apply_iteration(const Expression& iteration, const Binding& binding);
    Spans runs_meeting(const Expression& iteration, const Condition& condition, const Binding& binding,
                       Time& latest);

    void note_change_at(Time time) { earliest_change = std::min(earliest_change, time); }

    const PlanNode& node;
    std::size_t variable_count;
    std::span<OperandTable> operands;
    Conditions& conditions;
    Time now;
    Time ends_from = distant_past;
    Time earliest_change = open_end;
};

} // namespace phen

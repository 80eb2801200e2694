// E ~>> F. It carries the latest E while it waits for an F, and the first E of that day.
//
// There may be an E for every row, so its waits do not name each. For each day of UTC, one wait runs from the
// first E to the last, and another from there across midnight to the next E. With E at 09:00, 12:00 and 21:00
// on Monday and at 06:00 on Tuesday, and then an F, the waits are [Mon 09:00, Mon 21:00] and [Mon 21:00, Tue
// 06:00]. A repair at 15:00 on Monday backs up to 09:00. One at midnight knows that 21:00 was carried, so a
// purge of whole days hides nothing that it needs.
#include "algebra/days.hpp"
#include "algebra/operators.hpp"
#include "engine/operators/fold.hpp"

namespace phen {
namespace {

// A wait within one day, which may hide instants.
bool hides_instants_at(Span wait, Time time) {
    return covers(wait, time) && wait.end < next_midnight(wait.start);
}

class MinimalRange final : public Fold {
public:
    Series apply(Evaluator& evaluator, const Expression& range, const Binding& binding) const override {
        return apply_range(evaluator, range, binding, minimal_range);
    }

    bool explain(Causes& causes) const override { return explain_range(causes); }

    Time earliest_effect(const Step& /*step*/, const NodeHistory& past, Time change) const override {
        return std::min(start_of_covering(past.waits, change), start_of_covering(past.spans, change));
    }

    bool knows_carry(const Step& /*step*/, const NodeHistory& past, Time time) const override {
        return std::ranges::none_of(past.waits, [&](const Row& row) {
            return std::ranges::any_of(row.spans, [&](Span wait) { return hides_instants_at(wait, time); });
        });
    }

private:
    // It is waiting for its end whenever `~>` holds on the same operands.
    std::optional<Table> holding(const Step& step) const override {
        Evaluator evaluator = step.evaluator();
        evaluator.from = step.memory.from;
        const Expression& range = step.node.expression;
        Table rows;
        for (const Binding& binding : evaluator.values_of(range, step.empty_binding()))
            rows.push_back({project(binding, step.node.columns),
                            apply_range(evaluator, range, binding, maximal_range).take()});
        normalise(rows, Kind::state);
        return rows;
    }

    Carry carry(const Step& /*step*/, const KeyProgress& key, Spans& waits) const override {
        SpanView past = key.instants;
        for (const Span range : key.holds) {
            SpanView rest = instants_before(past, range.end);
            past = past.subspan(rest.size());
            while (!rest.empty()) {
                const SpanView day = instants_before(rest, next_midnight(rest.front().start));
                rest = rest.subspan(day.size());
                const Span stretch{day.front().start, day.back().start};
                if (rest.empty() && range.end >= key.settled)
                    return {stretch.start, stretch.end};
                if (!stretch.is_instant())
                    waits.push_back(stretch);
                if (!rest.empty())
                    waits.push_back({stretch.end, rest.front().start});
            }
        }
        return {};
    }

    void recall_carry(Carry carry, Time until, Spans& /*results*/, Spans& waits) const override {
        if (carry.first < carry.last)
            waits.push_back({carry.first, carry.last});
        waits.push_back({carry.last, std::max(until, next_midnight(carry.last))});
    }

    Time back_up(const Expression& /*range*/, const NodeHistory& past, Time time) const override {
        Time earliest = time;
        for_each_span(past.waits, [&](const Key&, Span wait) {
            if (hides_instants_at(wait, time))
                earliest = std::min(earliest, wait.start);
        });
        return earliest;
    }

    Carry carry_at(const Expression& /*range*/, const KeyPast& key) const override {
        const Time first = key.result ? key.result->start : key.wait.value_or(Span{}).start;
        return {first, key.instants.empty() ? first : std::max(first, key.instants.back().start)};
    }
};

} // namespace

const StatefulOperator& minimal_range_operator() {
    static const MinimalRange range;
    return range;
}

} // namespace phen

// F for d. For each key it keeps the span that ends last, which sets the deadline.
#include "algebra/operators.hpp"
#include "engine/causes.hpp"
#include "engine/operators/recent.hpp"

namespace phen {
namespace {

class Prolong final : public Recent {
public:
    Series apply(Evaluator& evaluator, const Expression& expression, const Binding& binding) const override {
        Spans held = prolong(evaluator.evaluate(expression.parts[0], binding).view(), expression.duration);
        if (!held.empty() && held.back().end > evaluator.now) {
            evaluator.note_change_at(held.back().end);
            held.back().end = open_end;
        }
        return Series(std::move(held));
    }

    bool explain(Causes& causes) const override {
        Spans spans = causes.nearby(0);
        std::erase_if(spans, [&](Span span) { return !encloses(causes.whole(), span); });
        causes.add_many(0, spans.size(),
                        [&](std::size_t i) { return std::pair(spans[i], causes.binding()); });
        return !spans.empty() && spans.front().start == causes.whole().start;
    }

    std::vector<Table> advance(const Step& step) const override {
        const Time previous = step.memory.from;
        step.evaluate();
        step.join_to_stems(step.coverage());
        if (step.source(0).dense)
            record_anchors(step, previous);

        const Time from = step.memory.from;
        Table kept;
        for (const Row& row : step.operands[0].rows()) {
            Spans spans;
            std::optional<Span> last;
            for (const Span span : row.spans)
                if (span.end >= from && span.end < step.sources[0]->frontier.ends)
                    spans.push_back(span);
                else if (span.end < from && (!last || last->end < span.end))
                    last = span;
            if (const Time deadline =
                    later_by(last ? last->end : distant_past, step.node.expression.duration);
                last && deadline >= from) {
                spans.insert(std::ranges::lower_bound(spans, *last), *last);
                step.return_when_settled(deadline);
            }
            if (!spans.empty())
                kept.push_back({row.key, std::move(spans)});
        }
        return {std::move(kept)};
    }

    // The rows that kept an interval going at the horizon may be gone, so one instant stands for them.
    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& present) const override {
        std::vector<Table> kept = Recent::resume(step, past, present);
        if (!lacks_rows(step, present))
            return kept;
        const Time horizon = step.query.horizon;
        Table substitutes;
        for (const Row& row : past.spans)
            if (const std::optional<Span> held = covering(row.spans, horizon)) {
                const Time last = std::min(earlier_by(held->end, step.node.expression.duration), horizon - 1);
                substitutes.push_back({operand_key(step, row.key), {{last, last}}});
            }
        normalise(substitutes, Kind::event);
        merge_into(kept[0], std::move(substitutes), Kind::event);
        return kept;
    }

    bool lets_stand(const Step& step, Time change) const override {
        return step.source(0).dense && !step.memory.stems.empty() && step.query.horizon > distant_past &&
               change < latest_floor(step.node, step.query.horizon);
    }

private:
    static Key operand_key(const Step& step, const Key& own) {
        Binding binding = step.empty_binding();
        for (std::size_t column = 0; column < own.size(); ++column)
            binding[step.node.columns[column]] = own[column];
        Key key;
        for (const Argument& argument : step.node.operands[0].arguments)
            key.push_back(binding[argument.variable.value_or(0)]);
        return key;
    }

    Duration look_back(const Expression& expression) const override {
        return std::min(expression.duration, long_gap);
    }

    static void record_anchors(const Step& step, Time previous) {
        const Duration length = step.node.expression.duration;
        Table anchors;
        for (const Row& row : step.operands[0].rows())
            for (auto instant = row.spans.begin(); length >= long_gap && instant != row.spans.end();
                 ++instant) {
                const Time next = instant + 1 != row.spans.end() ? instant[1].start : open_end;
                const Time ends = std::min(next, later_by(instant->start, length));
                if (ends >= later_by(instant->start, long_gap) && previous <= ends && ends < step.memory.from)
                    anchors.push_back({row.key, {*instant}});
            }
        step.release(std::move(anchors));
    }
};

} // namespace

const StatefulOperator& prolong_operator() {
    static const Prolong prolong;
    return prolong;
}

} // namespace phen

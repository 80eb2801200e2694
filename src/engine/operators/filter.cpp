// filter(S, greater(d)), `less` and `equal`: a selection of intervals by their length.
#include "algebra/operators.hpp"
#include "engine/causes.hpp"
#include "engine/operators/selection.hpp"

namespace phen {
namespace {

// A span that is held back now may pass when its end moves.
void add_held_back(const Step& step) {
    const Expression& filter = step.node.expression;
    const Frontier& source = step.sources[0]->frontier;
    const Time surely_longer =
        filter.kind == Kind::state ? earlier_by(source.coverage(), filter.duration) : distant_past;
    for_each_span(step.sources[0]->table, [&](const Key& key, Span span) {
        if (span.end >= source.ends && surely_longer <= span.start && span.start < source.starts)
            if (auto own = step.own_key(0, key))
                step.flow.frontier.pending.push_back({std::move(*own), span.start});
    });
    sort_unique(step.flow.frontier.pending);
}

class Filter final : public StatefulOperator {
public:
    Series apply(Evaluator& evaluator, const Expression& filter, const Binding& binding) const override {
        const Series spans = evaluator.evaluate(filter.parts[0], binding);
        if (filter.length_test == LengthTest::greater)
            for (const Span span : spans.view())
                if (const Time passes_at = later_by(span.start, filter.duration);
                    span.is_open() && passes_at > evaluator.now)
                    evaluator.note_change_at(passes_at);
        return Series(filter_length(spans.view(), filter.length_test, filter.duration, evaluator.now));
    }

    bool explain(Causes& causes) const override {
        causes.add(0, causes.whole());
        return true;
    }

    std::vector<Table> advance(const Step& step) const override {
        std::vector<Table> kept = selection_upkeep().advance(step);
        add_held_back(step);
        return kept;
    }

    void list_incomplete(const Step& step) const override {
        const Expression& filter = step.node.expression;
        list_selected(step, filter.length_test == LengthTest::greater
                                ? distant_past
                                : earlier_by(step.query.now, filter.duration));
    }

    Reach reach(const Step& step, const NodeHistory& past) const override {
        return selection_upkeep().reach(step, past);
    }

    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& present) const override {
        std::vector<Table> kept = selection_upkeep().resume(step, past, present);
        add_held_back(step);
        return kept;
    }
};

} // namespace

const StatefulOperator& filter_operator() {
    static const Filter filter;
    return filter;
}

} // namespace phen

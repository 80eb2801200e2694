// E over d with c. It keeps the items of the last d, and a repair reads them again.
#include "engine/causes.hpp"
#include "engine/operators/items.hpp"
#include "engine/operators/recent.hpp"

namespace phen {
namespace {

class Sliding final : public Recent {
public:
    Results solve(Evaluator& evaluator, const Expression& form, const Binding& group) const override {
        return sweep(evaluator, Items(evaluator, form, group), group, form.duration);
    }

    bool explain(Causes& causes) const override {
        const Span whole = causes.whole();
        return explain_items(causes, [&](const Items& items, std::size_t place) {
                   const Time time = items.spans[place].start;
                   return time < whole.end && later_by(time, causes.expression.duration) > whole.start;
               }) > 0;
    }

    std::vector<Table> advance(const Step& step) const override {
        const Duration lifetime = step.node.expression.duration;
        const Time settled = std::max(step.memory.from, step.coverage());
        Evaluator evaluator = step.evaluator();
        Table kept;
        for_each_group(evaluator, step, [&](const Binding& group, const Items& items) {
            add_results(step, sweep(evaluator, items, group, lifetime));
            const std::size_t first = instants_before(items.spans, earlier_by(settled, lifetime)).size();
            const std::size_t last = instants_before(items.spans, step.sources[0]->frontier.ends).size();
            items.add_to(kept, step.node, first, last);
            if (first < last)
                step.return_when_settled(later_by(items.spans[last - 1].start, lifetime));
        });
        step.due = std::min(step.due, evaluator.deadline());
        normalise(step.flow.table, Kind::state);
        normalise(kept, Kind::event);
        step.join_to_stems(settled);
        return {std::move(kept)};
    }

private:
    Duration look_back(const Expression& form) const override { return form.duration; }
};

} // namespace

const StatefulOperator& sliding_operator() {
    static const Sliding sliding;
    return sliding;
}

} // namespace phen

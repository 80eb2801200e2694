// E <@ d, E =@ d and E >=@ d, perhaps `with` a condition. It carries the latest instant while that can link
// to a later one, and the instant before it, by which a run can be seen to be open.
//
// A wait starts on an instant, and lasts while that is the latest and can link. If there is an instant for
// every row, only the waits that last all of `d` are recorded, and for a plain `<@` those across midnight.
// With d = 10 and instants at 0, 4, 8 and 30, the only wait is [8, 18]. A repair at 6 backs up by `d`, since
// no link before then can change, and a run that covers that time goes on from a made-up instant just before
// it.
#include "algebra/days.hpp"
#include "algebra/interrupt.hpp"
#include "algebra/operators.hpp"
#include "engine/causes.hpp"
#include "engine/operators/fold.hpp"

namespace phen {
namespace {

// An instant, with its values for the variables that `with` tests.
using Reading = std::pair<Time, const Binding*>;

std::vector<Reading> readings_of(Evaluator& evaluator, const Expression& event,
                                 const std::vector<Binding>& values) {
    std::vector<Reading> readings;
    for (const Binding& value : values) {
        const Series instants = evaluator.evaluate(event, value);
        for (const Span instant : instants.view())
            readings.emplace_back(instant.start, &value);
    }
    std::ranges::sort(readings);
    return readings;
}

bool any_pair_meets(Evaluator& evaluator, const Expression& iteration, const Condition& condition,
                    std::span<const Reading> earlier, std::span<const Reading> later) {
    for (const Reading& second : later)
        for (const Reading& first : earlier) {
            poll_interrupts();
            Binding pair = *second.second;
            for (const PreviousValue& value : iteration.previous)
                pair[value.earlier] = (*first.second)[value.current];
            if (evaluator.holds(condition, pair, second.first))
                return true;
        }
    return false;
}

Spans runs_meeting(Evaluator& evaluator, const Expression& iteration, const Condition& condition,
                   const Binding& binding, Time& latest) {
    const std::vector<Binding> values = evaluator.values_of(iteration.parts[0], binding);
    const std::vector<Reading> readings = readings_of(evaluator, iteration.parts[0], values);
    Spans runs;
    std::span<const Reading> earlier;
    for (auto first = readings.begin(); first != readings.end();) {
        const std::span<const Reading> later(first, std::find_if(first, readings.end(), [&](auto& next) {
                                                 return next.first != first->first;
                                             }));
        const Span link{latest, first->first};
        if (!earlier.empty() && gap_passes(length(link), iteration.gap_test, iteration.duration) &&
            any_pair_meets(evaluator, iteration, condition, earlier, later))
            runs.push_back(link);
        latest = link.end;
        earlier = later;
        first += std::ssize(later);
    }
    coalesce(runs);
    return runs;
}

bool waits_forever(const Expression& iteration) {
    return iteration.gap_test == GapTest::at_least;
}

bool is_plain(const Expression& iteration) {
    return iteration.gap_test == GapTest::less && !iteration.condition;
}

class Iteration final : public Fold {
public:
    Series apply(Evaluator& evaluator, const Expression& iteration, const Binding& binding) const override {
        Spans runs;
        Time latest = distant_past;
        if (iteration.condition) {
            runs = runs_meeting(evaluator, iteration, *iteration.condition, binding, latest);
        } else if (const Series instants = evaluator.evaluate(iteration.parts[0], binding);
                   !instants.view().empty()) {
            runs = iterate(instants.view(), iteration.gap_test, iteration.duration);
            latest = instants.view().back().start;
        }
        const Time closes_at = later_by(latest, iteration.duration);
        if (!waits_forever(iteration) && !runs.empty() && runs.back().end == latest &&
            evaluator.now < closes_at) {
            runs.back().end = open_end;
            evaluator.note_change_at(closes_at);
        }
        return Series(std::move(runs));
    }

    bool explain(Causes& causes) const override {
        const Span run = causes.whole();
        const Expression& event = causes.expression.parts[0];
        const std::vector<Binding> values = causes.evaluator.values_of(event, causes.binding());
        std::vector<Reading> instants = readings_of(causes.evaluator, event, values);
        std::erase_if(instants,
                      [&](const Reading& each) { return each.first < run.start || each.first > run.end; });

        const std::size_t count = instants.size();
        causes.add_many(0, count, [&](std::size_t i) {
            return std::pair(Span{instants[i].first, instants[i].first}, *instants[i].second);
        });
        return count > 1 && instants.front().first == run.start &&
               (run.is_open() || instants.back().first == run.end);
    }

    Time earliest_effect(const Step& step, const NodeHistory& past, Time change) const override {
        const Time earliest = earlier_by(change, step.node.expression.duration);
        return std::max(step.flow.frontier.coverage(),
                        std::min(earliest, start_of_covering(past.waits, change)));
    }

    bool knows_carry(const Step& step, const NodeHistory& past, Time time) const override {
        return is_plain(step.node.expression) && std::ranges::none_of(past.spans, [&](const Row& row) {
                   return covering(row.spans, time) && !covering(spans_for(past.waits, row.key), time);
               });
    }

    // An instant that is not carried, for want of its values, would not.
    bool repeats_waits(const Step& step) const override { return !step.node.expression.condition; }

private:
    Carry carry(const Step& step, const KeyProgress& key, Spans& waits) const override {
        const Expression& iteration = step.node.expression;
        const SpanView past = key.instants;
        const bool records_all = !step.source(0).dense;
        Time midnight = is_plain(iteration) ? next_midnight(past[0].start) : open_end;
        for (std::size_t i = 0; i < past.size(); ++i) {
            const Time next = i + 1 < past.size() ? past[i + 1].start : open_end;
            const Time expiry = later_by(past[i].start, iteration.duration);
            const Span wait{past[i].start, waits_forever(iteration) ? next : std::min(next, expiry)};
            const bool ends_day = next >= midnight;
            if ((next >= expiry || ends_day || records_all) && key.previous <= wait.end &&
                wait.end < key.settled)
                waits.push_back(wait);
            if (ends_day)
                midnight = next_midnight(next);
        }
        const Time last = past.back().start;
        if (waits_forever(iteration))
            return {last, last};
        const Time expiry = later_by(last, iteration.duration);
        if (expiry < key.settled)
            return {};
        step.return_when_settled(expiry);
        const std::optional<Span> run = reaching(key.holds, last);
        return {run && run->start < last && past.size() > 1 ? past[past.size() - 2].start : last, last};
    }

    void recall_carry(Carry carry, Time until, Spans& /*results*/, Spans& waits) const override {
        waits.push_back({carry.last, until});
    }

    // Only its row has the values of an instant that `>=@ ... with` may link to.
    Time back_up(const Expression& iteration, const NodeHistory& past, Time time) const override {
        const Time earliest = earlier_by(time, iteration.duration);
        return waits_forever(iteration) && iteration.condition
                   ? std::min(earliest, start_of_covering(past.waits, time))
                   : earliest;
    }

    Carry carry_at(const Expression& iteration, const KeyPast& key) const override {
        const Duration link =
            iteration.gap_test == GapTest::equal ? std::max<Duration>(iteration.duration, 1) : 1;
        Time last = key.wait ? key.wait->start : key.result.value_or(Span{}).start;
        // Without its values, an instant would meet any condition, so it may only continue a run.
        if (!key.result && iteration.condition && !std::ranges::binary_search(key.instants, Span{last, last}))
            return {};
        if (!key.wait) // any earlier instant that links to the run's next will do
            last = key.time - 1 - length({last, key.time - 1}) % link;

        const std::optional<Span> run = covering(key.results, last);
        const Time before = earlier_by(last, link);
        return {run && run->start <= before && !waits_forever(iteration) ? before : last, last};
    }
};

} // namespace

const StatefulOperator& iteration_operator() {
    static const Iteration iteration;
    return iteration;
}

} // namespace phen

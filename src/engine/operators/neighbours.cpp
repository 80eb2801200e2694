// E with c, where c looks at the previous and the next instant. It keeps each group's last instant.
//
// If c looks ahead, the result at that instant is not settled until another comes. It then keeps the one
// before it too, and its results from the earliest such instant on, as stems. A wait is a long gap between
// instants.
//
// Say the horizon is at 100, a group has instants at 90, 110 and 120, and a repair goes back to 100. The row
// at 90 may be gone, so the result at 110 stands as it was, and the one at 120 is worked out again. A lasting
// note gives the times at which a group's first instant is treated so.
#include "algebra/interrupt.hpp"
#include "engine/causes.hpp"
#include "engine/operators/items.hpp"
#include "engine/operators/recent.hpp"

#include <utility>

namespace phen {
namespace {

bool has_measure(const Expression& form, MeasureKind kind) {
    return std::ranges::find(form.measures, kind, &Measure::kind) != form.measures.end();
}

bool looks_ahead(const Expression& form) {
    return has_measure(form, MeasureKind::next) || has_measure(form, MeasureKind::until_next);
}

bool looks_back(const Expression& form) {
    return has_measure(form, MeasureKind::previous) || has_measure(form, MeasureKind::since_previous);
}

// The first of the items that have the same instant as the one before `place`.
std::size_t start_of_previous(const Items& items, std::size_t place) {
    return place == 0 ? 0 : instants_before(items.spans, items.spans[place - 1].start).size();
}

// Of several items at one instant, any may meet the condition.
Results solve_from(const Expression& form, const Items& items, const Binding& group, std::size_t first) {
    // Where no neighbour's value is used, one of them stands for all.
    const bool needs_each_before = has_measure(form, MeasureKind::previous);
    const bool needs_each_after = has_measure(form, MeasureKind::next);
    items.reckoner.choose_group(group);
    Results results;
    Gatherer gatherer(results, Kind::event);
    std::vector<Binding> solutions;
    std::size_t before = start_of_previous(items, first);
    for (std::size_t after = first < items.size() ? items.end_of_ties(first) : first; first < items.size();) {
        const std::size_t beyond = after < items.size() ? items.end_of_ties(after) : after;
        const std::size_t befores = needs_each_before ? std::max<std::size_t>(first - before, 1) : 1;
        const std::size_t afters = needs_each_after ? std::max<std::size_t>(beyond - after, 1) : 1;
        for (std::size_t place = first; place < after; ++place)
            for (std::size_t pair = 0; pair < befores * afters; ++pair) {
                poll_interrupts();
                const Item previous = items[before < first ? before + pair / afters : place];
                const Item next = items[after < beyond ? after + pair % afters : place];
                items.reckoner.solve(
                    {items[place], before < first ? &previous : nullptr, after < beyond ? &next : nullptr},
                    solutions);
                gatherer.add(solutions, items.spans[first]);
            }
        before = std::exchange(first, std::exchange(after, beyond));
    }
    return results;
}

class Neighbours final : public Recent {
public:
    Results solve(Evaluator& evaluator, const Expression& form, const Binding& group) const override {
        return solve_from(form, Items(evaluator, form, group), group, 0);
    }

    bool explain(Causes& causes) const override {
        const Expression& form = causes.expression;
        bool is_there = false;
        explain_items(causes, [&](const Items& items, std::size_t place) {
            const Span own = items.spans[place];
            const std::size_t here = instants_before(items.spans, causes.whole().start).size();
            const std::size_t after = instants_before(items.spans, later_by(causes.whole().start, 1)).size();
            is_there = here < after;
            return own == causes.whole() || (looks_back(form) && here > 0 && own == items.spans[here - 1]) ||
                   (looks_ahead(form) && after < items.size() && own == items.spans[after]);
        });
        return is_there;
    }

    std::vector<Table> advance(const Step& step) const override {
        const Expression& form = step.node.expression;
        const bool waits = looks_ahead(form);
        const Time previous = step.memory.from;
        const Time settled = std::max(previous, step.coverage());
        if (const Note* held = step.memory.instant_note()) {
            if (std::min(step.coverage(), step.query.window_start) < previous)
                return await_rows(step, held->span.start);
            std::erase_if(step.memory.notes, [](const Note& note) { return note.span.is_instant(); });
        }
        std::vector<PendingStart> decided_again;
        std::vector<PendingStart> undecided;
        Table kept;
        Table anchors;
        const Table standing = ending_within(step.memory.stems, previous, open_end);
        drop_spans(step.memory.stems, [&](Span span) { return span.start >= previous; });
        std::vector<PendingStart> blind;
        Evaluator evaluator = step.evaluator();
        for_each_group(evaluator, step, [&](const Binding& group, const Items& items) {
            const Key key = project(group, step.node.columns);
            std::size_t first = instants_before(items.spans, previous).size();
            if (waits)
                first = start_of_previous(items, first);
            if (first == 0 && is_blind(step, items.spans[0])) {
                blind.push_back({key, items.spans[0].start});
                first = items.end_of_ties(0);
            } else if (first < items.size() && items.spans[first].start < previous) {
                decided_again.push_back({key, items.spans[first].start});
            }
            add_results(step, solve_from(form, items, group, first));
            record_gaps(step, items, key, {previous, settled}, anchors);

            const std::size_t passed = instants_before(items.spans, settled).size();
            items.add_to(kept, step.node, first_carried(form, items, passed),
                         instants_before(items.spans, step.sources[0]->frontier.ends).size());
            if (waits && passed > 0)
                undecided.push_back({key, items.spans[passed - 1].start});
        });
        normalise(step.flow.table, Kind::event);
        normalise(step.history.waits, Kind::dynamic);
        normalise(kept, Kind::event);
        step.release(std::move(anchors));
        merge_into(step.flow.table, select(step, step.memory.stems, decided_again, false), Kind::event);
        merge_into(step.flow.table, select(step, standing, blind, true), Kind::event);
        step.memory.from = settled;
        hold_back(step, std::move(undecided));
        let_stand(step, standing);
        return {std::move(kept)};
    }

    void recall(const Engine& engine, const PlanNode& node, const NodeMemory& present,
                NodeHistory& past) const override {
        Upkeep::recall(engine, node, present, past);
        std::map<Key, Time> lasts;
        for (const Row& row : ending_within(present.kept[0], distant_past, present.from)) {
            Time& last = lasts.try_emplace(group_of(engine, node, row.key), distant_past).first->second;
            last = std::max(last, row.spans.back().start);
        }
        for (const auto& [key, last] : lasts)
            merge_into(past.waits, {{key, {{last, open_end}}}}, Kind::dynamic);
    }

    // The last instant before the node's time is at the start of a wait, or else less than a long gap back.
    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& present) const override {
        const Expression& form = step.node.expression;
        std::vector<Table> kept = Recent::resume(step, past, present);
        const Time from = step.memory.from;
        if (from == present.from) {
            step.memory.notes = present.notes;
        } else if (looks_back(form) && lacks_rows(step, present) && step.query.known_until > distant_past) {
            const Time horizon = step.query.horizon;
            step.memory.notes = {{{horizon, later_by(horizon, long_gap)}, {}}};
            kept[0] = select_spans(kept[0], [&](const Row& row, Span span) {
                return span.start >= horizon ||
                       covering(spans_for(past.waits, group_of(step.engine, step.node, row.key)), horizon);
            });
        }
        if (looks_ahead(form)) {
            Time held = start_of_covering(past.waits, from);
            if (from < present.from) {
                held = std::min(held, earlier_by(from, long_gap));
                step.memory.notes.push_back({{held, held}, {}});
            } else if (const Note* note = present.instant_note()) {
                held = note->span.start;
            }
            step.flow.table = ending_within(past.spans, held, from);
            hold_back(step, {{Key(step.node.columns.size()), held}});
            if (step.memory.instant_note() != nullptr)
                step.flow.frontier.starts = held;
        }
        let_stand(step, past.spans);
        return kept;
    }

private:
    Duration look_back(const Expression& form) const override {
        return looks_ahead(form) ? 2 * long_gap : long_gap;
    }

    static Key group_of(const Engine& engine, const PlanNode& node, const Key& item) {
        Binding group(engine.plan.variables_of(node).size());
        OperandTable({}, node.operands[0].arguments).bind(item, group);
        return project(group, node.columns);
    }

    // A repair has not yet read up to the node's time, so no group's last instant before then is known.
    static std::vector<Table> await_rows(const Step& step, Time held) {
        step.flow.table = ending_within(step.memory.stems, held, step.memory.from);
        step.flow.frontier = {held, held, {}};
        step.return_when_settled(step.memory.from);
        Table kept;
        Evaluator evaluator = step.evaluator();
        for_each_group(evaluator, step, [&](const Binding& /*group*/, const Items& items) {
            const std::size_t settled = instants_before(items.spans, step.sources[0]->frontier.ends).size();
            items.add_to(kept, step.node, first_carried(step.node.expression, items, settled), settled);
        });
        normalise(kept, Kind::event);
        return {std::move(kept)};
    }

    // Whether what came before a group's first known instant is lost.
    static bool is_blind(const Step& step, Span first) {
        const Note* note = step.memory.lasting_note();
        return note != nullptr && encloses(note->span, first);
    }

    static void let_stand(const Step& step, const Table& results) {
        const Note* note = step.memory.lasting_note();
        if (note == nullptr)
            return;
        const Time until = note->span.end;
        merge_into(step.memory.stems, ending_within(results, step.memory.from, later_by(until, 1)),
                   Kind::event);
        if (step.memory.from > until && step.memory.notes.size() == 1)
            step.memory.notes.clear();
        step.return_when_settled(until);
    }

    // Of the items that are needed to go on from `place`.
    static std::size_t first_carried(const Expression& form, const Items& items, std::size_t place) {
        const std::size_t last = start_of_previous(items, place);
        return looks_ahead(form) ? start_of_previous(items, last) : last;
    }

    static void record_gaps(const Step& step, const Items& items, const Key& key, Span passed,
                            Table& anchors) {
        const std::size_t last = instants_before(items.spans, passed.end).size();
        for (std::size_t place = std::max<std::size_t>(instants_before(items.spans, passed.start).size(), 1);
             place < last; ++place)
            if (const Span gap{items.spans[place - 1].start, items.spans[place].start};
                length(gap) >= long_gap) {
                step.history.waits.push_back({key, {gap}});
                if (step.source(0).dense)
                    items.add_to(anchors, step.node, first_carried(step.node.expression, items, place),
                                 place);
            }
    }

    // The results that are at those groups' instants, or else the others.
    static Table select(const Step& step, const Table& results, std::vector<PendingStart> points,
                        bool is_at) {
        sort_unique(points);
        return select_spans(results, [&](const Row& row, Span span) {
            PendingStart point{row.key, span.start};
            for (std::size_t column = 0; column < row.key.size(); ++column)
                if (step.node.expression.outputs[step.node.columns[column]])
                    point.key[column] = no_value;
            return std::binary_search(points.begin(), points.end(), point) == is_at;
        });
    }

    static void hold_back(const Step& step, std::vector<PendingStart> undecided) {
        sort_unique(undecided);
        Frontier& frontier = step.flow.frontier;
        frontier = {step.memory.from, step.memory.from, std::move(undecided)};
        frontier.ends = frontier.coverage();
        step.memory.stems = ending_within(step.flow.table, frontier.ends, step.memory.from);
    }
};

} // namespace

const StatefulOperator& neighbours_operator() {
    static const Neighbours neighbours;
    return neighbours;
}

} // namespace phen

// E over d with c. It keeps the items of the last d, and a repair reads them again.
//
// For d after the horizon some of them may be gone, so the results there stand as they were. A lasting note
// says until when.
#include "engine/causes.hpp"
#include "engine/operators/items.hpp"
#include "engine/operators/recent.hpp"

#include <utility>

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
        Table standing = take_standing(step);
        step.join_to_stems(settled);
        clip_after(standing, step.memory.from);
        merge_into(step.memory.stems, std::move(standing), Kind::state);
        std::erase_if(step.memory.notes, [&](const Note& note) { return note.span.end <= step.memory.from; });
        return {std::move(kept)};
    }

    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& present) const override {
        std::vector<Table> kept = Recent::resume(step, past, present);
        const Time from = step.memory.from;
        // A reload takes the horizon back, and then less has to stand.
        Time until =
            std::min(present.lasting_note() != nullptr ? present.lasting_note()->span.end : distant_past,
                     latest_floor(step.node, step.query.horizon));
        if (lacks_rows(step, present)) {
            // What held at the horizon goes on, even if the clock is set back to before its end.
            Time known_until = step.query.known_until;
            for (const Row& row : past.spans)
                if (const std::optional<Span> held = covering(row.spans, step.query.horizon))
                    known_until = std::max(known_until, held->end);
            until = std::max(until, std::min(known_until, latest_floor(step.node, step.query.horizon)));
        }
        if (from < until) {
            step.memory.notes = {{{from, until}, {}}};
            Table standing = past.spans;
            for (Row& row : standing)
                clip_before(row.spans, until);
            clip_after(standing, from);
            merge_into(step.memory.stems, std::move(standing), Kind::state);
        }
        return kept;
    }

    bool lets_stand(const Step& step, Time change) const override {
        return step.source(0).dense && change < latest_floor(step.node, step.query.horizon);
    }

private:
    // Puts the results that stand in the place of those just worked out, as far as the query's time.
    static Table take_standing(const Step& step) {
        const Note* note = step.memory.lasting_note();
        if (note == nullptr)
            return {};
        const Time now = step.query.now;
        Table standing = std::exchange(step.memory.stems, stems_at(step.memory.stems, step.memory.from));
        clip_after(step.flow.table, note->span.end);
        if (now < note->span.end)
            step.flow.table.clear();
        Table shown = select_spans(standing, [&](const Row&, Span span) { return span.start <= now; });
        for (Row& row : shown)
            if (row.spans.back().end > now)
                row.spans.back().end = open_end;
        merge_into(step.flow.table, std::move(shown), Kind::state);
        if (step.memory.from < note->span.end)
            step.due = std::min(step.due, later_by(now, 1));
        return standing;
    }

    Duration look_back(const Expression& form) const override { return form.duration; }
};

} // namespace

const StatefulOperator& sliding_operator() {
    static const Sliding sliding;
    return sliding;
}

} // namespace phen

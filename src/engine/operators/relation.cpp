// The seven relations. A result ends no earlier than both its spans do, so results are settled in order of
// their ends. A span that is settled is kept only while it could pair with one that is not, or stand between
// the two spans of a `before`.
#include "algebra/interrupt.hpp"
#include "algebra/relations.hpp"
#include "engine/causes.hpp"
#include "engine/operators/incomplete_relation.hpp"
#include "engine/operators/operator.hpp"

#include <functional>

namespace phen {
namespace {

constexpr std::size_t left = 0;
constexpr std::size_t right = 1;

// Where a span of one operand starts, or may yet start.
struct LiveStart {
    Binding binding;
    Time time;
    bool or_later; // stands for every time from here on
};

std::vector<LiveStart> live_starts(const Step& step, std::size_t side, Time unsettled_ends) {
    const Frontier& frontier = step.sources[side]->frontier;
    std::vector<LiveStart> starts{{step.empty_binding(), frontier.starts, true}};
    const auto add = [&](const Key& key, Time time) {
        Binding binding = step.empty_binding();
        if (time < frontier.starts && step.operands[side].bind(key, binding))
            starts.push_back({std::move(binding), time, false});
    };
    for (const PendingStart& point : frontier.pending)
        add(point.key, point.start);
    for (const Row& row : step.operands[side].rows())
        for (const Span span : row.spans)
            if (span.end >= unsettled_ends)
                add(row.key, span.start);
    return starts;
}

// A right span that appears or goes also decides whether those that start after it are the nearest.
Time earliest_end_at_stake(const Step& step) {
    Time earliest = open_end;
    for (const LiveStart& start : live_starts(step, right, step.sources[right]->frontier.ends))
        for (const Row* row : step.operands[right].matches(start.binding)) {
            poll_interrupts();
            for (const Span span : std::span(
                     std::ranges::upper_bound(row->spans, start.time, {}, &Span::start), row->spans.end()))
                earliest = std::min(earliest, span.end);
        }
    return earliest;
}

// The settled left spans that could pair with a right span that has this start.
Spans left_partners(Relation relation, SpanView spans, Time settled, const LiveStart& start) {
    Time nearest_end = distant_past;
    if (relation == Relation::before)
        for (const Span span : spans)
            if (span.end < std::min(settled, start.time))
                nearest_end = std::max(nearest_end, span.end);
    const auto could_pair = [&](Span span) {
        const Time c = start.time;
        switch (relation) {
        case Relation::before:
            return start.or_later ? span.end >= nearest_end : span.end == nearest_end;
        case Relation::meets:
            return start.or_later ? span.end >= c : span.end == c;
        case Relation::overlaps:
            return c < span.end && (start.or_later || span.start < c);
        case Relation::starts:
            return start.or_later ? span.start >= c : span.start == c;
        case Relation::finishes:
        case Relation::equals:
        case Relation::contains:
            break;
        }
        return false;
    };
    Spans partners;
    for (const Span span : spans)
        if (span.end < settled && could_pair(span))
            partners.push_back(span);
    return partners;
}

// The settled right spans that could start between a left span's end and this start.
Spans right_rivals(SpanView spans, Time settled, const LiveStart& start) {
    Spans rivals;
    for (const Span span : spans) {
        if (span.end >= settled)
            continue;
        if (span.start < start.time)
            rivals.assign(1, span);
        else if (start.or_later)
            rivals.push_back(span);
    }
    return rivals;
}

// One settled span inside a left span is as good as many, and the last to start fits the most.
Spans right_witness(SpanView spans, Time settled, const LiveStart& start) {
    for (auto span = spans.rbegin(); span != spans.rend() && span->start > start.time; ++span)
        if (span->end < settled)
            return {*span};
    return {};
}

class Keeper {
public:
    Keeper(const Step& current, Time until)
        : step(current), settled(until), kept(step.settled_operands(until)) {}

    void add_pending(const Binding& binding, Time start) const {
        step.flow.frontier.pending.push_back({project(binding, step.node.columns), start});
    }

    // Results start where the spans of this side do.
    void begin_with(std::size_t side) const {
        for (const LiveStart& start : live_starts(step, side, settled)) {
            if (start.or_later)
                step.flow.frontier.starts = start.time;
            else
                add_pending(start.binding, start.time);
        }
    }

    // Keeps what `choose` picks from the rows of `side` that agree with each live start of `other`.
    template <typename Choose>
    void keep(std::size_t side, std::size_t other, bool starts_a_result, Choose choose) {
        Table chosen;
        for (const LiveStart& start : live_starts(step, other, settled))
            for (const Row* row : step.operands[side].matches(start.binding)) {
                poll_interrupts();
                const Spans& spans =
                    chosen.emplace_back(Row{row->key, choose(row->spans, settled, start)}).spans;
                Binding binding = start.binding;
                if (starts_a_result && step.operands[side].bind(row->key, binding))
                    for (const Span span : spans)
                        if (!has_rival(binding, {span.end, start.time}))
                            add_pending(binding, span.start);
            }
        normalise(chosen, Kind::dynamic);
        merge_into(kept[side], std::move(chosen), Kind::dynamic);
    }

    std::vector<Table> take() && { return std::move(kept); }

private:
    // Whether a settled right span of a `before` starts within that gap, so that nothing can pair across it.
    bool has_rival(const Binding& binding, Span gap) const {
        const auto is_open = [&](const Argument& argument) {
            return argument.variable && binding[*argument.variable] == no_value;
        };
        if (step.node.expression.relation != Relation::before ||
            std::ranges::any_of(step.node.operands[right].arguments, is_open))
            return false;
        return std::ranges::any_of(step.operands[right].matches(binding), [&](const Row* row) {
            return std::ranges::any_of(row->spans, [&](Span span) {
                return span.end < settled && gap.start < span.start && span.start < gap.end;
            });
        });
    }

    const Step& step;
    Time settled;
    std::vector<Table> kept;
};

// Results that end before this can no longer change.
Time settled_ends(const Step& step) {
    const Time settled = std::min(step.sources[left]->frontier.ends, step.sources[right]->frontier.ends);
    return step.node.expression.relation == Relation::before ? std::min(settled, earliest_end_at_stake(step))
                                                             : settled;
}

// Sets the frontier for the node's time.
std::vector<Table> keep_partners(const Step& step) {
    const Relation relation = step.node.expression.relation;
    step.flow.frontier.ends = step.memory.from;
    Keeper keeper(step, step.memory.from);
    const bool starts_with_right = relation == Relation::starts || relation == Relation::finishes;
    keeper.begin_with(starts_with_right ? right : left);
    if (relation == Relation::contains)
        keeper.keep(right, left, false, right_witness);
    else if (relation != Relation::finishes && relation != Relation::equals)
        keeper.keep(left, right, !starts_with_right, std::bind_front(left_partners, relation));
    if (relation == Relation::before)
        keeper.keep(right, right, false, right_rivals);
    sort_unique(step.flow.frontier.pending);
    return std::move(keeper).take();
}

// When one of a pair is gone, the other is known by the end that it shares with the result.
void add_unpaired(Causes& causes) {
    const Span whole = causes.whole();
    const Relation relation = causes.expression.relation;
    causes.add_each(left, [&](Span span) {
        return encloses(whole, span) &&
               (relation == Relation::finishes ? span.end == whole.end : span.start == whole.start);
    });
    causes.add_each(right, [&](Span span) {
        return encloses(whole, span) && relation != Relation::contains && span.end == whole.end;
    });
}

class AllenRelation final : public StatefulOperator {
public:
    Series apply(Evaluator& evaluator, const Expression& expression, const Binding& binding) const override {
        const Series first = evaluator.evaluate(expression.parts[left], binding);
        return Series(relate(expression.relation, first.view(),
                             evaluator.evaluate(expression.parts[right], binding).view()));
    }

    bool explain(Causes& causes) const override {
        std::optional<RelatedPair> cause;
        for_each_pair(
            causes.expression.relation, causes.nearby(left), causes.nearby(right),
            [&](const RelatedPair& pair) {
                if (pair.result == causes.whole() &&
                    (!cause || std::tie(pair.left, pair.right) < std::tie(cause->left, cause->right)))
                    cause = pair;
            });
        if (!cause) {
            add_unpaired(causes);
            return false;
        }
        causes.add(left, cause->left);
        causes.add(right, cause->right);
        return true;
    }

    std::vector<Table> advance(const Step& step) const override {
        step.evaluate();
        // Results that ended earlier were settled, and what is kept may no longer give them rightly.
        drop_ending_before(step.flow.table, step.memory.from);
        step.memory.from = std::max(step.memory.from, settled_ends(step));
        return keep_partners(step);
    }

    void list_incomplete(const Step& step) const override { list_incomplete_relation(step); }

    Reach reach(const Step& step, const NodeHistory& /*past*/) const override {
        const Time from = settled_ends(step);
        return {from, from};
    }

    // Only the working memory knows the partners of input intervals that reach into the window.
    std::vector<Table> resume(const Step& step, const NodeHistory& /*past*/,
                              const NodeMemory& present) const override {
        std::vector<Table> kept = keep_partners(step);
        for (const std::size_t side : {left, right})
            merge_into(kept[side],
                       ending_within(present.kept[side], distant_past, step.sources[side]->frontier.ends),
                       Kind::dynamic);
        // A later witness may have taken the place of the one that such an interval had then.
        if (step.node.expression.relation == Relation::contains) {
            Table witnesses;
            for (const Row& row : step.operands[right].rows())
                witnesses.push_back(
                    {row.key, right_witness(row.spans, step.memory.from, {{}, distant_past, true})});
            normalise(witnesses, Kind::dynamic);
            merge_into(kept[right], std::move(witnesses), Kind::dynamic);
        }
        return kept;
    }
};

} // namespace

const StatefulOperator& relation_operator() {
    static const AllenRelation relation;
    return relation;
}

} // namespace phen

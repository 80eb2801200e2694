// `~>`, `~>>` and iteration. Each carries at most two instants for each key across the settled time, and is
// then evaluated on those as if they were all that came before.
#include "algebra/interrupt.hpp"
#include "engine/evaluator.hpp"
#include "engine/step.hpp"

#include <map>
#include <utility>

namespace phen {
namespace {

struct Carry {
    // Of the left operand's instants, these two are kept. They may be the same.
    Time first = open_end;
    Time last = open_end;

    bool is_empty() const { return last == open_end; }
};

// The first interval that ends at or after `time`.
std::optional<Span> reaching(const Row* row, Time time) {
    if (row == nullptr)
        return std::nullopt;
    const auto found = std::ranges::lower_bound(row->spans, time, {}, &Span::end);
    return found == row->spans.end() ? std::nullopt : std::optional(*found);
}

class Fold {
public:
    Fold(const Step& current, Time until)
        : step(current), root(current.node.expression), previous(current.memory.from), settled(until) {}

    Carry carry(const Key& key, SpanView instants, Spans& waits, const Table& maximal_ranges) const {
        const SpanView past = instants_before(instants, settled);
        if (past.empty())
            return {};
        if (root.op == Operator::iteration)
            return carry_iteration(key, past, waits);

        const Row* ranges = find_row(maximal_ranges, key);
        if (root.op == Operator::minimal_range)
            return ranges != nullptr ? carry_minimal_range(past, ranges->spans, waits) : Carry();
        const std::optional<Span> range = reaching(ranges, settled);
        return range && range->start < settled ? Carry{range->start, range->start} : Carry();
    }

private:
    Carry carry_minimal_range(SpanView past, SpanView ranges, Spans& waits) const {
        for (const Span range : ranges) {
            SpanView rest = instants_before(past, range.end);
            past = past.subspan(rest.size());
            while (!rest.empty()) {
                const SpanView day = instants_before(rest, next_midnight(rest.front().start));
                rest = rest.subspan(day.size());
                const Span stretch{day.front().start, day.back().start};
                if (rest.empty() && range.end >= settled)
                    return {stretch.start, stretch.end};
                if (!stretch.is_instant())
                    waits.push_back(stretch);
                if (!rest.empty())
                    waits.push_back({stretch.end, rest.front().start});
            }
        }
        return {};
    }

    Carry carry_iteration(const Key& key, SpanView past, Spans& waits) const {
        const bool waits_forever = root.gap_test == GapTest::at_least;
        Time midnight =
            root.gap_test == GapTest::less && !root.condition ? next_midnight(past[0].start) : open_end;
        for (std::size_t i = 0; i < past.size(); ++i) {
            const Time next = i + 1 < past.size() ? past[i + 1].start : open_end;
            const Time expiry = later_by(past[i].start, root.duration);
            const Span wait{past[i].start, waits_forever ? next : std::min(next, expiry)};
            const bool ends_day = next >= midnight;
            if ((next >= expiry || ends_day) && previous <= wait.end && wait.end < settled)
                waits.push_back(wait);
            if (ends_day)
                midnight = next_midnight(next);
        }
        const Time last = past.back().start;
        if (!waits_forever && later_by(last, root.duration) < settled)
            return {};
        // With the instant before it, the run that ends on `last` can be seen to be open.
        const std::optional<Span> run = reaching(find_row(step.flow.table, key), last);
        const bool is_linked = run && run->start < last && past.size() > 1 && !waits_forever;
        return {is_linked ? past[past.size() - 2].start : last, last};
    }

    const Step& step;
    const Expression& root;
    Time previous;
    Time settled;
};

// Under `with`, one of this node's keys gathers many of its operand's. Otherwise the two have the same keys.
Table instants_by_own_key(const Step& step) {
    Table table;
    for (const Row& row : step.operands[0].rows())
        if (auto key = step.own_key(0, row.key))
            table.push_back({std::move(*key), row.spans});
    normalise(table, Kind::event);
    return table;
}

Table carried_instants(const Step& step, const std::map<Key, Carry>& carries) {
    Table carried;
    for (const Row& row : step.operands[0].rows()) {
        const auto carry = carries.find(step.own_key(0, row.key).value_or(row.key));
        if (carry == carries.end())
            continue;
        Spans spans;
        for (const Time time : {carry->second.first, carry->second.last})
            if (std::ranges::binary_search(row.spans, Span{time, time}) &&
                (spans.empty() || spans[0].end < time))
                spans.push_back({time, time});
        if (!spans.empty())
            carried.push_back({row.key, std::move(spans)});
    }
    return carried;
}

Table stems_of(const Table& table, const std::map<Key, Carry>& carries, Time settled, Time unsettled_ends) {
    Table stems;
    for (const Row& row : table) {
        const auto carry = carries.find(row.key);
        Spans spans(std::ranges::lower_bound(row.spans, unsettled_ends, {}, &Span::end), row.spans.end());
        clip_before(spans, carry == carries.end() ? settled : carry->second.last);
        if (!spans.empty())
            stems.push_back({row.key, std::move(spans)});
    }
    return stems;
}

} // namespace

std::vector<Table> settle_fold(const Step& step, Table& waits, bool with_open_waits) {
    const Expression& root = step.node.expression;
    Table& table = step.flow.table;
    merge_into(table, std::exchange(step.memory.stems, {}), Kind::state);

    Time settled = open_end;
    for (const Flow* source : step.sources)
        settled = std::min(settled, source->frontier.coverage());
    const Duration reach = complement_reach(root);
    settled = std::max(earlier_by(settled, reach), step.memory.from);
    Frontier& frontier = step.flow.frontier;
    frontier = {settled, settled, {}};

    Table waiting;
    if (root.op == Operator::minimal_range) {
        Evaluator evaluator(step.node, step.variable_count, step.operands, step.conditions, step.now);
        evaluator.ignore_ends_before(step.memory.from);
        waiting = evaluator.waits();
    }
    const Table gathered = root.condition ? instants_by_own_key(step) : Table();
    const Fold fold(step, settled);
    std::map<Key, Carry> carries;
    for (const Row& row : root.condition ? gathered : step.operands[0].rows()) {
        poll_interrupts();
        Spans ended;
        const Carry carry =
            fold.carry(row.key, row.spans, ended, root.op == Operator::minimal_range ? waiting : table);
        if (!carry.is_empty())
            carries.emplace(row.key, carry);
        if (!carry.is_empty() && root.op != Operator::maximal_range) {
            frontier.pending.push_back({row.key, carry.last});
            if (const auto run = reaching(find_row(table, row.key), carry.last);
                run && run->start < carry.last)
                frontier.ends = std::min(frontier.ends, carry.last);
            if (with_open_waits && root.op == Operator::minimal_range && carry.first < carry.last)
                ended.push_back({carry.first, carry.last});
            if (with_open_waits)
                ended.push_back({carry.last, open_end});
        }
        if (!ended.empty())
            waits.push_back({row.key, std::move(ended)});
    }
    normalise(waits, Kind::dynamic);
    step.memory.stems = stems_of(table, carries, settled, frontier.ends);
    step.memory.from = settled;

    std::vector<Table> kept = settled_operands(step, earlier_by(settled, reach));
    if (reach > 0)
        drop_ending_before(kept[0], settled);
    merge_into(kept[0], carried_instants(step, carries), Kind::event);
    return kept;
}

} // namespace phen

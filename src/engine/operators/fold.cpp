#include "engine/operators/fold.hpp"

#include "algebra/interrupt.hpp"
#include "engine/causes.hpp"

#include <map>
#include <utility>

namespace phen {
namespace {

using Carries = std::map<Key, Carry>;

// Moves keys between a fold's own columns and its left operand's. Under `with`, one of the fold's keys
// gathers many of the operand's, whose other columns hold the values that the condition compares.
class FoldKeys {
public:
    FoldKeys(const Engine& engine, const PlanNode& fold)
        : own(fold.columns), variable_count(engine.plan.variables_of(fold).size()) {
        for (const Argument& argument : fold.operands[0].arguments)
            of_operand.push_back(argument.variable.value_or(0));
    }

    bool are_alike() const { return own == of_operand; }
    Key to_own(const Key& key) const { return are_alike() ? key : convert(key, of_operand, own); }
    Key to_operand(const Key& key) const { return convert(key, own, of_operand); }

    Table by_own_key(const Table& instants) const {
        Table table;
        for (const Row& row : instants)
            table.push_back({to_own(row.key), row.spans});
        normalise(table, Kind::event);
        return table;
    }

private:
    Key convert(const Key& key, const std::vector<Variable>& from, const std::vector<Variable>& to) const {
        Binding binding(variable_count);
        for (std::size_t column = 0; column < key.size(); ++column)
            binding[from[column]] = key[column];
        return project(binding, to);
    }

    const std::vector<Variable>& own;
    std::vector<Variable> of_operand;
    std::size_t variable_count;
};

Carries carries_in(const NodeMemory& memory, const FoldKeys& keys) {
    Carries carries;
    for (const Row& row : keys.by_own_key(ending_within(memory.kept[0], distant_past, memory.from)))
        carries.emplace(row.key, Carry{row.spans.front().start, row.spans.back().start});
    return carries;
}

// The left operand's rows at the carried instants.
Table carried_rows(const Table& instants, const Carries& carries, const FoldKeys& keys) {
    Table carried;
    for (const Row& row : instants) {
        const auto carry = carries.find(keys.to_own(row.key));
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

// An instant whose row is not at hand is carried without the values that `with` compares.
void add_missing_instants(Table& carried, const Carries& carries, const FoldKeys& keys) {
    const Table known = keys.by_own_key(carried);
    for (const auto& [key, carry] : carries)
        for (const Time time : {carry.first, carry.last})
            if (!std::ranges::binary_search(spans_for(known, key), Span{time, time}))
                carried.push_back({keys.to_operand(key), {{time, time}}});
    normalise(carried, Kind::event);
}

// Sets the frontier and the stems for the node's time, from the flow's table.
void hold_back(const Step& step, const Carries& carries, bool may_start_at_carry) {
    const Time settled = step.memory.from;
    Frontier& frontier = step.flow.frontier;
    frontier = {settled, settled, {}};
    if (may_start_at_carry)
        for (const auto& [key, carry] : carries) {
            frontier.pending.push_back({key, carry.last});
            const std::optional<Span> run = reaching(spans_for(step.flow.table, key), carry.last);
            if (run && run->start < carry.last)
                frontier.ends = std::min(frontier.ends, carry.last);
        }
    step.memory.stems.clear();
    for (const Row& row : step.flow.table) {
        const auto carry = carries.find(row.key);
        Spans spans(std::ranges::lower_bound(row.spans, frontier.ends, {}, &Span::end), row.spans.end());
        clip_before(spans, carry == carries.end() ? settled : carry->second.last);
        if (!spans.empty())
            step.memory.stems.push_back({row.key, std::move(spans)});
    }
}

std::vector<Table> operands_to_keep(const Step& step, Table carried) {
    std::vector<Table> kept = step.settled_operands(earlier_by(step.memory.from, step.node.reach));
    if (step.node.reach > 0)
        drop_ending_before(kept[0], step.memory.from);
    merge_into(kept[0], std::move(carried), Kind::event);
    return kept;
}

} // namespace

std::vector<Table> Fold::advance(const Step& step) const {
    step.evaluate();
    merge_into(step.flow.table, std::exchange(step.memory.stems, {}), Kind::state);
    const Time previous = step.memory.from;
    const Time settled = std::max(step.coverage(), previous);

    Carries carries;
    Table carried;
    if (const Table& left = step.operands[0].rows(); !left.empty()) {
        const FoldKeys keys(step.engine, step.node);
        const Table gathered = keys.are_alike() ? Table() : keys.by_own_key(left);
        const std::optional<Table> under_way = holding(step);
        for (const Row& row : keys.are_alike() ? left : gathered) {
            poll_interrupts();
            const KeyProgress key{instants_before(row.spans, settled),
                                  spans_for(under_way ? *under_way : step.flow.table, row.key), previous,
                                  settled};
            Spans ended;
            if (const Carry held = key.instants.empty() ? Carry() : carry(step, key, ended); !held.is_empty())
                carries.emplace_hint(carries.end(), row.key, held);
            if (!ended.empty())
                step.history.waits.push_back({row.key, std::move(ended)});
        }
        normalise(step.history.waits, Kind::dynamic);
        carried = carried_rows(left, carries, keys);
    }
    step.memory.from = settled;
    hold_back(step, carries, may_start_at_carry());
    return operands_to_keep(step, std::move(carried));
}

Time Fold::accepts_from(const PlanNode& node, const NodeMemory& memory, std::size_t side) const {
    return earlier_by(memory.from, side > 0 ? node.reach : 0);
}

void Fold::recall(const Engine& engine, const PlanNode& node, const NodeMemory& present,
                  NodeHistory& past) const {
    Table results = present.stems;
    for (const auto& [key, held] : carries_in(present, FoldKeys(engine, node)))
        recall_carry(held, present.from, results.emplace_back(Row{key, {}}).spans,
                     past.waits.emplace_back(Row{key, {}}).spans);
    normalise(results, Kind::state);
    normalise(past.waits, Kind::dynamic);
    merge_into(past.spans, std::move(results), Kind::state);
}

Reach Fold::reach(const Step& step, const NodeHistory& past) const {
    const Time change = step.coverage();
    return {change, step.source(0).dense ? back_up(step.node.expression, past, change) : change};
}

std::vector<Table> Fold::resume(const Step& step, const NodeHistory& past, const NodeMemory& present) const {
    const Time time = step.memory.from;
    const FoldKeys keys(step.engine, step.node);
    Table known = step.operands[0].rows();
    merge_into(known, ending_within(present.kept[0], distant_past, std::min(time, present.from)),
               Kind::event);
    const Table instants = keys.by_own_key(known);

    // A key that has had no instant since still carries what it did.
    Carries carries = carries_in(present, keys);
    std::erase_if(carries, [&](const auto& entry) { return entry.second.last >= time; });
    for (const Table* table : {&past.spans, &past.waits})
        for (const Row& row : *table) {
            poll_interrupts();
            const SpanView results = spans_for(past.spans, row.key);
            const KeyPast key{time, results, covering(results, time),
                              covering(spans_for(past.waits, row.key), time),
                              instants_before(spans_for(instants, row.key), time)};
            if (key.result || key.wait)
                if (const Carry held = carry_at(step.node.expression, key); !held.is_empty())
                    carries.emplace(row.key, held);
        }
    Table carried = carried_rows(known, carries, keys);
    add_missing_instants(carried, carries, keys);

    step.flow.table = past.spans;
    hold_back(step, carries, may_start_at_carry());
    drop_ending_before(step.flow.table, step.flow.frontier.ends);
    return operands_to_keep(step, std::move(carried));
}

std::optional<Span> reaching(SpanView state, Time time) {
    const auto found = std::ranges::lower_bound(state, time, {}, &Span::end);
    return found == state.end() ? std::nullopt : std::optional(*found);
}

Series apply_range(Evaluator& evaluator, const Expression& range, const Binding& binding,
                   Spans (*operation)(SpanView starts, SpanView ends)) {
    const Series starts = evaluator.evaluate(range.parts[0], binding);
    const Series ends = evaluator.evaluate(range.parts[1], binding);
    return Series(
        operation(starts.view(), ends.view().subspan(instants_before(ends.view(), evaluator.from).size())));
}

bool explain_range(Causes& causes) {
    const Span whole = causes.whole();
    causes.add(0, {whole.start, whole.start});
    if (!whole.is_open())
        causes.add(1, {whole.end, whole.end});
    return true;
}

} // namespace phen

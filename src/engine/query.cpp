#include "engine/query.hpp"

#include "engine/operators/operator.hpp"

#include <stdexcept>
#include <utility>

namespace phen {
namespace {

void require(bool invariant, const char* what) {
    if (!invariant)
        throw std::logic_error(std::string("the engine broke an invariant: ") + what);
}

void check_invariants(const Step& step, Time previous_from) {
    Table normal = step.flow.table;
    normalise(normal, step.node.kind());
    require(normal == step.flow.table, "a table is sorted, and a state's spans are disjoint");
    for_each_span(step.flow.table, [&](const Key& key, Span span) {
        require(key.size() == step.node.columns.size(), "a key has a value for each column");
        require(step.node.kind() == Kind::event ? span.is_instant() : span.start <= span.end,
                "a span fits its kind");
    });
    require(step.memory.from >= previous_from, "what is settled stays settled");
    require(step.flow.frontier.ends <= step.memory.from, "a node settles only what it is done with");
    require(step.memory.kept.size() == step.node.operands.size(), "there is a table for each operand");
}

Table no_longer_in(const Table& before, const Table& after) {
    return select_spans(before, [&](const Row& row, Span span) {
        return !std::ranges::binary_search(spans_for(after, row.key), span);
    });
}

std::int64_t count_spans(const Table& table) {
    std::int64_t count = 0;
    for (const Row& row : table)
        count += std::ssize(row.spans);
    return count;
}

bool reaches(const Table& table, Kind kind, Time time) {
    return std::ranges::any_of(table, [&](const Row& row) {
        return kind == Kind::dynamic ? std::ranges::max(row.spans, {}, &Span::end).end >= time
                                     : row.spans.back().end >= time;
    });
}

class EntityQuery {
public:
    EntityQuery(const Engine& context, WorkingMemory& state, const Query& asked)
        : engine(context), memory(state), query(asked), history(memory.nodes.size()) {
        answer.flows.resize(memory.nodes.size());
    }

    Answer run(Facts facts) && {
        const WorkingFor each_definition_in_turn(working_for);
        Time until = query.window_start;
        for (std::size_t index = 0; index < memory.nodes.size(); ++index)
            if (query.nodes.has(index)) {
                if (index < facts.size() && !facts[index].empty())
                    take_rows(index, std::move(facts[index]));
                advance(index);
                until = std::max(until, answer.flows[index].frontier.ends);
            }
        if (query.purpose == Purpose::recognise && !is_empty(history))
            answer.pieces.push_back({std::move(history), until});
        return std::move(answer);
    }

private:
    // An operand's new spans, joined to those that the node kept. `storage` holds them if they must be
    // copied.
    const Table& operand_rows(std::size_t source, const Table& kept, Time from, Table& storage) const {
        const Table& live = answer.flows[source].table;
        const bool has_stale =
            std::ranges::any_of(live, [&](const Row& row) { return row.spans.front().end < from; });
        if (!has_stale && (live.empty() || kept.empty()))
            return live.empty() ? kept : live;
        storage = live;
        if (has_stale)
            drop_ending_before(storage, from);
        merge_into(storage, kept, engine.division.nodes[source].kind());
        return storage;
    }

    void take_rows(std::size_t leaf, Table rows) {
        const PlanNode& node = engine.division.nodes[leaf];
        working_for = engine.plan.phenomena[node.definition].number();
        normalise(rows, node.kind());
        answer.has_rows_in_window =
            answer.has_rows_in_window || reaches(rows, node.kind(), query.window_start);
        answer.flows[leaf].table = std::move(rows);
    }

    void advance(std::size_t index) {
        const PlanNode& node = engine.division.nodes[index];
        const Upkeep& upkeep = upkeep_of(node);
        NodeMemory& own = memory.nodes[index];
        Flow& flow = answer.flows[index];
        own.from = std::max(own.from, node.beginning.at);

        boost::container::small_vector<const Flow*, 2> sources;
        bool has_spans = false;
        for (const Operand& operand : node.operands)
            has_spans |= !sources.emplace_back(&answer.flows[operand.node])->table.empty();
        // Most nodes have nothing to do for most entities.
        if (!has_spans && own.holds_nothing() && upkeep.follows_coverage() &&
            query.purpose != Purpose::list_incomplete) {
            const Step idle{engine, query,          node,           {}, {sources.data(), sources.size()}, own,
                            flow,   history[index], answer.deadline};
            flow.frontier.ends = flow.frontier.starts = own.from = std::max(own.from, idle.coverage());
            return;
        }
        working_for = engine.plan.phenomena[node.definition].number();
        advance(index, upkeep, {sources.data(), sources.size()});
        if (!engine.spans_given.empty())
            engine.spans_given[index] += count_spans(flow.table);
    }

    void advance(std::size_t index, const Upkeep& upkeep, std::span<const Flow* const> sources) {
        const PlanNode& node = engine.division.nodes[index];
        NodeMemory& own = memory.nodes[index];
        boost::container::small_vector<Table, 2> storage(node.operands.size());
        boost::container::small_vector<OperandTable, 2> operands;
        for (std::size_t side = 0; side < node.operands.size(); ++side) {
            const Operand& operand = node.operands[side];
            operands.emplace_back(operand_rows(operand.node, own.kept[side],
                                               upkeep.accepts_from(node, own, side), storage[side]),
                                  operand.arguments);
        }
        const Step step{engine,
                        query,
                        node,
                        {operands.data(), operands.size()},
                        sources,
                        own,
                        answer.flows[index],
                        history[index],
                        answer.deadline};
        const Time previous_from = own.from;
        std::vector<Table> kept = upkeep.advance(step);
        if (query.purpose == Purpose::list_incomplete) {
            upkeep.list_incomplete(step);
            sort_unique(step.flow.incomplete);
        }
        if (query.purpose == Purpose::recognise)
            record(step, kept, history[index]);
        own.kept = std::move(kept);
        if (checks_invariants)
            check_invariants(step, previous_from);
    }

    void record(const Step& step, const std::vector<Table>& kept, NodeHistory& past) const {
        const Flow& flow = step.flow;
        if (step.node.recorded)
            past.spans = ending_within(flow.table, distant_past, flow.frontier.ends);
        for (std::size_t side = 0; side < kept.size(); ++side)
            if (!step.memory.kept[side].empty() && step.source(side).recorded) {
                past.released.resize(kept.size());
                merge_into(past.released[side], no_longer_in(step.memory.kept[side], kept[side]),
                           Kind::dynamic);
            }
        if (engine.division.total_reach > 0)
            for_each_span(ending_within(flow.table, flow.frontier.ends, open_end),
                          [&](const Key&, Span span) { step.return_when_settled(span.end); });
    }

    const Engine& engine;
    WorkingMemory& memory;
    const Query& query;
    History history;
    Answer answer;
};

} // namespace

Answer evaluate(const Engine& engine, WorkingMemory& memory, Facts facts, const Query& query) {
    return EntityQuery(engine, memory, query).run(std::move(facts));
}

} // namespace phen

#include "engine/query.hpp"

#include "engine/evaluator.hpp"
#include "engine/step.hpp"

#include <utility>

namespace phen {
namespace {

class EntityQuery {
public:
    EntityQuery(const Engine& context, WorkingMemory& state, const Query& asked)
        : engine(context), memory(state), query(asked) {
        answer.flows.resize(memory.size());
        answer.history.resize(memory.size());
    }

    Answer run(Facts facts) && {
        facts.resize(memory.size());
        for (std::size_t index = 0; index < memory.size(); ++index) {
            const PlanNode& node = engine.division.nodes[index];
            const Flow& flow = answer.flows[index];
            if (node.method == Method::leaf)
                advance_leaf(index, std::move(facts[index]));
            else
                advance(index);
            if (node.recorded)
                answer.history[index].spans =
                    query.purpose == Purpose::recall
                        ? flow.table
                        : ending_within(flow.table, distant_past, flow.frontier.ends);
        }
        return std::move(answer);
    }

private:
    void advance_leaf(std::size_t index, Table rows) {
        const Kind kind = engine.division.nodes[index].kind();
        Flow& flow = answer.flows[index];
        flow.table = std::move(rows);
        normalise(flow.table, kind);
        // Rows inside the window may be changed or deleted, and then nothing would name this entity.
        for (const Row& row : flow.table)
            if (std::any_of(row.spans.rbegin(),
                            kind == Kind::dynamic ? row.spans.rend() : row.spans.rbegin() + 1,
                            [&](Span span) { return span.end >= query.window_start; }))
                answer.due = distant_past;

        join_to_stems(flow.table, memory[index], kind, query.window_start);
        flow.frontier = {memory[index].from, memory[index].from, {}};
        if (kind == Kind::dynamic)
            flow.frontier.starts = query.purpose == Purpose::checkpoint ? distant_past : query.window_start;
    }

    // An operand's new spans, joined to those that the node kept. `storage` holds them if they must be
    // copied.
    const Table& operand_rows(const PlanNode& node, const NodeMemory& own, std::size_t position,
                              Table& storage) {
        const std::size_t source = node.operands[position].node;
        const Table& live = answer.flows[source].table;
        // After a rewind, a fold may be handed a past that it is already done with.
        const bool is_fold = node.method == Method::fold;
        const Time from =
            earlier_by(own.from, is_fold && position > 0 ? complement_reach(node.expression) : 0);
        const bool has_stale = is_fold && std::ranges::any_of(live, [&](const Row& row) {
                                   return row.spans.front().end < from;
                               });
        if (!has_stale && (live.empty() || own.kept[position].empty()))
            return live.empty() ? own.kept[position] : live;
        storage = live;
        if (has_stale)
            drop_ending_before(storage, from);
        merge_into(storage, own.kept[position], engine.division.nodes[source].kind());
        return storage;
    }

    void advance(std::size_t index) {
        const PlanNode& node = engine.division.nodes[index];
        boost::container::small_vector<Table, 2> storage(node.operands.size());
        boost::container::small_vector<OperandTable, 2> operands;
        boost::container::small_vector<const Flow*, 2> sources;
        for (std::size_t i = 0; i < node.operands.size(); ++i) {
            operands.emplace_back(operand_rows(node, memory[index], i, storage[i]),
                                  node.operands[i].arguments);
            sources.push_back(&answer.flows[node.operands[i].node]);
        }
        const Step step{node,
                        engine.plan.variables_of(node).size(),
                        {operands.data(), operands.size()},
                        {sources.data(), sources.size()},
                        engine.conditions,
                        query.now,
                        memory[index],
                        answer.flows[index]};

        if (std::ranges::any_of(operands,
                                [](const OperandTable& operand) { return !operand.rows().empty(); })) {
            Evaluator evaluator(node, step.variable_count, step.operands, engine.conditions, query.now);
            if (node.method == Method::fold)
                evaluator.ignore_ends_before(step.memory.from);
            step.flow.table = evaluator.table();
            answer.due = std::min(answer.due, evaluator.deadline());
        }
        std::vector<Table> kept = settle(step, answer.history[index]);
        if (query.purpose == Purpose::list_incomplete)
            list_incomplete(step);
        memory[index].kept = std::move(kept);
    }

    std::vector<Table> settle(const Step& step, NodeHistory& history) const {
        switch (step.node.method) {
        case Method::pointwise:
            return settle_pointwise(step);
        case Method::fold: {
            Table unrecorded;
            return settle_fold(step, step.node.recorded ? history.waits : unrecorded,
                               query.purpose == Purpose::recall);
        }
        case Method::selection:
            return settle_selection(step);
        case Method::relation:
            return settle_relation(step);
        default:
            return settle_replay(step);
        }
    }

    const Engine& engine;
    WorkingMemory& memory;
    const Query& query;
    Answer answer;
};

} // namespace

Answer evaluate(const Engine& engine, WorkingMemory& memory, Facts facts, const Query& query) {
    return EntityQuery(engine, memory, query).run(std::move(facts));
}

} // namespace phen

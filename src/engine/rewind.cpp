#include "engine/rewind.hpp"

namespace phen {
namespace {

// Late enough to close every run, so that what is recalled does not depend on a query time.
constexpr Time far_future = open_end - 1;

bool covers(Span span, Time time) {
    return span.start < time && time <= span.end;
}

template <typename Visit>
void for_each_span(const Table& table, Visit visit) {
    for (const Row& row : table)
        for (const Span span : row.spans)
            visit(row.key, span);
}

bool any_covers(const Table& table, Time time) {
    return !select_spans(table, [&](const Row&, Span span) { return covers(span, time); }).empty();
}

bool waits_without_limit(const Expression& expression) {
    return expression.op == Operator::minimal_range ||
           (expression.op == Operator::iteration && expression.gap_test == GapTest::at_least);
}

// How far before a change in its operands the node's own result can change.
Time reach_back(const PlanNode& node, const NodeHistory& past, Time change) {
    if (node.method == Method::replay)
        return distant_past;
    Time earliest = change;
    for_each_part(node.expression,
                  [&](const Expression& part) { earliest = earlier_by(earliest, part.duration); });
    if (waits_without_limit(node.expression))
        for_each_span(past.waits, [&](const Key&, Span wait) {
            if (covers(wait, change))
                earliest = std::min(earliest, wait.start);
        });
    return earliest;
}

// A node that reads rows, or instants made of rows, must see them again from wherever it can change.
Time restart_time(const Division& division, const History& past, Time changed_from) {
    std::vector<Time> changes;
    Time restart = changed_from;
    for (const PlanNode& node : division.nodes) {
        Time change = changed_from;
        for (const Operand& operand : node.operands)
            change = std::min(change, changes[operand.node]);
        changes.push_back(reach_back(node, past[changes.size()], change));
        if (node.dense || node.recorded)
            restart = std::min(restart, changes.back());
    }
    return restart;
}

// For each node, the time before which some of the rows that it reads are gone.
std::vector<Time> purge_edges(const Division& division, const std::vector<Time>& purged_before) {
    std::vector<Time> edges;
    for (const PlanNode& node : division.nodes) {
        const Atom* atom = node.method == Method::leaf ? leaf_atom(node) : nullptr;
        Time edge = atom != nullptr ? purged_before[atom->phenomenon] : distant_past;
        for (const Operand& operand : node.operands)
            if (division.nodes[operand.node].dense)
                edge = std::max(edge, edges[operand.node]);
        edges.push_back(edge);
    }
    return edges;
}

// Nobody says exactly where a purge stopped: only that `edge` is the oldest row left. Restarting just after
// the last trace of a deleted row forgets nothing, and still takes in late rows from before the edge.
Time after_last_trace(const PlanNode& node, const NodeHistory& past, Time edge) {
    const Expression& root = node.expression;
    const bool is_iteration = root.op == Operator::iteration;
    const bool hides_instants = root.gap_test == GapTest::at_least
                                    ? !past.waits.empty() && !any_covers(past.waits, edge)
                                    : any_covers(past.spans, edge);
    if (edge == distant_past || (is_iteration && hides_instants))
        return edge;

    Time restart = distant_past;
    const auto note = [&](Time time) { restart = time < edge ? std::max(restart, time + 1) : restart; };
    for_each_span(past.waits, [&](const Key&, Span wait) { note(wait.start); });
    for_each_span(past.spans, [&](const Key&, Span span) {
        // An input's interval is deleted when it has ended, so its start says nothing.
        if (node.method != Method::leaf)
            note(span.start);
        note(span.end);
    });
    return restart;
}

// The instants that a fold would have carried across `restart`, by the fold's own keys.
Table carried_instants(const Expression& fold, const NodeHistory& past, Time restart) {
    Table instants;
    for_each_span(past.waits, [&](const Key& key, Span wait) {
        if (covers(wait, restart))
            instants.push_back({key, {{wait.start, wait.start}}});
    });
    normalise(instants, Kind::event);

    Table from_results;
    for_each_span(past.spans, [&](const Key& key, Span span) {
        const bool is_iteration = fold.op == Operator::iteration;
        if (!covers(span, restart) || (is_iteration && find_row(instants, key) != nullptr))
            return;
        // A run goes on to its next instant, and any earlier instant that links to that one will do.
        Time time = span.start;
        if (is_iteration && fold.gap_test == GapTest::equal && fold.duration > 0)
            time = restart - 1 - length({span.start, restart - 1}) % fold.duration;
        else if (is_iteration)
            time = restart - 1;
        from_results.push_back({key, {{time, time}}});
    });
    // Without its values, an instant would meet any condition, so it may only continue a run.
    if (fold.condition)
        instants = select_spans(instants, [&](const Row& row, Span) {
            const Row* runs = find_row(past.spans, row.key);
            return runs != nullptr &&
                   std::ranges::any_of(runs->spans, [&](Span run) { return covers(run, restart); });
        });
    merge_into(instants, std::move(from_results), Kind::event);
    return instants;
}

void seed(const Engine& engine, const PlanNode& node, const NodeHistory& past, NodeMemory& memory) {
    if (node.kind() != Kind::state) {
        memory.stems = ending_within(past.spans, distant_past, memory.from);
        return;
    }
    const Table instants =
        node.method == Method::fold ? carried_instants(node.expression, past, memory.from) : Table();
    for (Row row : past.spans) {
        const Row* carried = find_row(instants, row.key);
        clip_before(row.spans, carried != nullptr ? carried->spans.back().start : memory.from);
        if (!row.spans.empty())
            memory.stems.push_back(std::move(row));
    }
    for (const Row& row : instants) {
        Binding binding(engine.plan.variables_of(node).size());
        for (std::size_t column = 0; column < row.key.size(); ++column)
            binding[node.columns[column]] = row.key[column];
        Row& kept = memory.kept[0].emplace_back(Row{{}, row.spans});
        for (const Argument& argument : node.operands[0].arguments)
            kept.key.push_back(binding[argument.variable.value_or(0)]);
    }
    if (!instants.empty())
        normalise(memory.kept[0], Kind::event);
}

// Adds what the working memory knows of the time before the window.
void recall(const Engine& engine, WorkingMemory memory, History& history, Time window_start) {
    std::vector<bool> is_new;
    for (const NodeMemory& node : memory)
        is_new.push_back(node.from == distant_past);
    History recent = evaluate(engine, memory, {}, {far_future, window_start, Purpose::recall}).history;
    for (std::size_t i = 0; i < recent.size(); ++i)
        if (is_new[i])
            recent[i] = {};
    merge_into(history, std::move(recent), engine.division);
}

} // namespace

Checkpoint rewind(const Engine& engine, WorkingMemory memory, History history, const RewindRequest& request) {
    const Division& division = engine.division;
    recall(engine, std::move(memory), history, request.window_start);

    Checkpoint checkpoint{
        empty_memory(division), {}, restart_time(division, history, request.changed_from), {}};
    const std::vector<Time> edges = purge_edges(division, request.purged_before);
    for (std::size_t i = 0; i < division.nodes.size(); ++i) {
        const PlanNode& node = division.nodes[i];
        NodeMemory& own = checkpoint.memory[i];
        // What a node would find where its rows are gone is not what happened. They may be gone up to the
        // edge, but are taken to be there from a late row on.
        const Time purge_end = request.is_repair ? std::min(edges[i], request.changed_from) : edges[i];
        if (node.dense || node.recorded)
            own.from = std::max(checkpoint.restart, purge_end);
        if (node.recorded) {
            own.from = std::max(own.from, after_last_trace(node, history[i], edges[i]));
            seed(engine, node, history[i], own);
            history[i].waits = ending_within(history[i].waits, distant_past, own.from);
        }
    }

    Answer answer =
        evaluate(engine, checkpoint.memory, {}, {far_future, checkpoint.restart, Purpose::checkpoint});
    checkpoint.history = std::move(answer.history);
    for (std::size_t i = 0; i < division.nodes.size(); ++i)
        checkpoint.history[i].waits = std::move(history[i].waits);
    for (const Output& output : division.outputs)
        checkpoint.unsettled_ends.push_back(answer.flows[output.node].frontier.ends);
    return checkpoint;
}

} // namespace phen

#include "engine/rewind.hpp"

namespace phen {
namespace {

// Late enough to close every run, so that what is recalled does not depend on a query time.
constexpr Time far_future = open_end - 1;

// The instants that a fold would have carried across `restart`, by the fold's own keys.
Table carried_instants(const Expression& fold, const NodeHistory& past, Time restart) {
    const bool is_iteration = fold.op == Operator::iteration;
    Table instants;
    for_each_span(past.waits, [&](const Key& key, Span wait) {
        // Without its values, an instant would meet any condition, so it may only continue a run.
        if (!covers(wait, restart) || (fold.condition && !is_covered(past.spans, key, restart)))
            return;
        instants.push_back({key, {{wait.start, wait.start}}});
        // With an instant before it, the run that ends on this one can be seen to be open.
        if (is_iteration && fold.gap_test != GapTest::at_least && is_covered(past.spans, key, wait.start)) {
            const Time before = earlier_by(wait.start, fold.gap_test == GapTest::equal ? fold.duration : 1);
            instants.push_back({key, {{before, before}}});
        }
    });
    normalise(instants, Kind::event);

    Table from_results;
    for_each_span(past.spans, [&](const Key& key, Span span) {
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
    merge_into(instants, std::move(from_results), Kind::event);
    return instants;
}

// Moves keys between a fold's own columns and its left operand's.
class FoldKeys {
public:
    FoldKeys(const Engine& engine, const PlanNode& fold)
        : own(fold.columns), variable_count(engine.plan.variables_of(fold).size()) {
        for (const Argument& argument : fold.operands[0].arguments)
            of_operand.push_back(argument.variable.value_or(0));
    }

    Key to_own(const Key& key) const { return convert(key, of_operand, own); }
    Key to_operand(const Key& key) const { return convert(key, own, of_operand); }

private:
    Key convert(const Key& key, const std::vector<Variable>& from, const std::vector<Variable>& to) const {
        Binding binding(variable_count);
        for (std::size_t column = 0; column < key.size(); ++column)
            binding[from[column]] = key[column];
        return project(binding, to);
    }

    std::vector<Variable> own;
    std::vector<Variable> of_operand;
    std::size_t variable_count;
};

// Gives the carried instants, by the fold's own keys.
Table seed_carry(const Engine& engine, const PlanNode& fold, const NodeHistory& past,
                 const NodeMemory& present, NodeMemory& memory) {
    const FoldKeys keys(engine, fold);
    // Only the working memory has the values that `with` compares.
    if (fold.expression.condition)
        memory.kept[0] = ending_within(present.kept[0], distant_past, memory.from);
    Table instants;
    for (const Row& row : memory.kept[0])
        instants.push_back({keys.to_own(row.key), row.spans});
    normalise(instants, Kind::event);

    Table recorded = carried_instants(fold.expression, past, memory.from);
    std::erase_if(recorded, [&](const Row& row) { return find_row(instants, row.key) != nullptr; });
    for (const Row& row : recorded)
        memory.kept[0].push_back({keys.to_operand(row.key), row.spans});
    normalise(memory.kept[0], Kind::event);
    merge_into(instants, std::move(recorded), Kind::event);
    return instants;
}

// The node's results before `until`. A state's stop at the last instant that is carried.
Table stems_before(const PlanNode& node, const NodeHistory& past, const Table& carried, Time until) {
    if (node.kind() != Kind::state)
        return ending_within(past.spans, distant_past, until);
    Table stems;
    for (Row row : past.spans) {
        const Row* instants = find_row(carried, row.key);
        clip_before(row.spans, instants != nullptr ? instants->spans.back().start : until);
        if (!row.spans.empty())
            stems.push_back(std::move(row));
    }
    return stems;
}

// What a node would find where its rows are gone is not what happened, so it resumes after the purge. A row
// that comes late into the purged stretch is still taken in, if no trace of a purged row follows it.
Resumption resume(const PlanNode& node, const NodeHistory& past, const NodeMemory& present,
                  const InputPast& rows, Time restart) {
    Resumption result{std::max(restart, std::min(rows.purged_before, rows.changed_from)), rows.purged_before};
    if (node.recorded && node.method != Method::leaf)
        result.from = std::max(result.from, after_last_trace(node, past, rows.purged_before));
    // A node that is waiting for an operand has kept the instants since, whatever became of their rows.
    if (present.is_restored && present.from <= result.from)
        result = {present.from, std::min(result.complete_from, present.from), true};
    return result;
}

// Up to here a leaf's history stands for the rows that are gone, beside any that are read again.
Time leaf_history_until(const PlanNode& leaf, const NodeHistory& past, const InputPast& rows,
                        const Resumption& resumption) {
    const Time edge = resumption.complete_from;
    return std::max(
        {resumption.from, std::min(edge, rows.withdrawn_from), after_last_trace(leaf, past, edge)});
}

// An instant that is not carried for want of its values would not record its wait again.
Table waits_before(const PlanNode& node, const NodeHistory& past, Time from) {
    return select_spans(past.waits, [&](const Row&, Span wait) {
        return wait.end < from || (node.expression.condition && wait.start < from && wait.end != open_end);
    });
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

Checkpoint rewind(const Engine& engine, const WorkingMemory& present, History history,
                  RewindRequest request) {
    const Division& division = engine.division;
    recall(engine, present, history, request.window_start);
    for (InputPast& input : request.inputs) {
        input.changed_from = std::max(input.changed_from, request.changed_from);
        input.withdrawn_from = std::max(input.withdrawn_from, request.changed_from);
    }
    const std::vector<InputPast> rows = rows_under(division, request.inputs);

    Checkpoint checkpoint{
        empty_memory(division), {}, restart_time(division, history, request.changed_from), {}};
    std::vector<Resumption> resumptions(division.nodes.size());
    for (std::size_t i = 0; i < division.nodes.size(); ++i) {
        const PlanNode& node = division.nodes[i];
        if (!node.dense && !node.recorded)
            continue;
        resumptions[i] = resume(node, history[i], present[i], rows[i], checkpoint.restart);
        NodeMemory& own = checkpoint.memory[i];
        own.from = resumptions[i].from;
        if (node.recorded && node.method == Method::leaf)
            own.stems = stems_before(node, history[i], {},
                                     leaf_history_until(node, history[i], rows[i], resumptions[i]));
        else if (node.method == Method::fold)
            own.stems = stems_before(node, history[i], seed_carry(engine, node, history[i], present[i], own),
                                     own.from);
        else if (node.recorded)
            own.stems = stems_before(node, history[i], {}, own.from);

        for (std::size_t side = 0; side < node.operands.size(); ++side)
            if (const std::size_t source = node.operands[side].node; division.nodes[source].dense)
                merge_into(own.kept[side],
                           ending_within(present[i].kept[side], own.from, resumptions[source].from),
                           Kind::event);
    }
    checkpoint.needs_purged_rows = needs_purged_rows(division, history, rows, resumptions);

    Answer answer =
        evaluate(engine, checkpoint.memory, {}, {far_future, checkpoint.restart, Purpose::checkpoint});
    checkpoint.history = std::move(answer.history);
    for (std::size_t i = 0; i < division.nodes.size(); ++i)
        merge_into(checkpoint.history[i].waits,
                   waits_before(division.nodes[i], history[i], resumptions[i].from), Kind::dynamic);
    for (const Output& output : division.outputs)
        checkpoint.undecided.push_back(
            {answer.flows[output.node].frontier.ends,
             division.nodes[output.node].dense ? resumptions[output.node].complete_from : distant_past});
    return checkpoint;
}

} // namespace phen

#include "engine/rewind.hpp"

#include "engine/operators/operator.hpp"

namespace phen {
namespace {

// One node, as the rewind leaves it.
struct Resumed {
    Flow flow;
    Cut cut;
    Reach reach{};
    Needs needs{open_end, open_end};
    Time cause = open_end;       // the earliest change to a leaf beneath it
    Time effect = open_end;      // the earliest that its own results can differ
    Time needs_after = open_end; // the pieces after this time bear on it
    bool is_inexact = false;
};

class Rewinder {
public:
    Rewinder(const Engine& context, const RepairScope& repaired, std::optional<WorkingMemory> stored,
             Time time)
        : engine(context), nodes(context.division.nodes), scope(repaired), changed_from(time),
          present(stored ? std::move(*stored) : empty_memory(engine.division, open_end)), past(nodes.size()),
          loaded_after(nodes.size(), open_end) {
        for (std::size_t index = 0; index < nodes.size(); ++index) {
            if (scope.nodes.has(index)) {
                latest = std::max({latest,
                                   upkeep_of(nodes[index]).latest_floor(nodes[index], scope.horizons[index]),
                                   nodes[index].beginning.at});
                recall(index);
            } else if (!stored) {
                present.nodes[index].from = scope.window_start;
            }
        }
        memory = present.nodes;
        // What an old text had not settled is known only by the definition's name.
        for (const Output& definition : engine.division.definitions)
            if (const PlanNode& node = nodes[definition.node]; node.has_beginning() &&
                                                               node.definition == definition.phenomenon &&
                                                               !scope.is_new[definition.node]) {
                Table reported = present.definitions[definition.place].reported;
                if (node.kind() != Kind::state)
                    inherited[definition.node] = reported =
                        ending_within(reported, distant_past, node.beginning.at);
                normalise(reported, node.kind());
                if (node.kind() == Kind::state && scope.nodes.has(definition.node))
                    seal(definition.node, ending_within(reported, distant_past, node.beginning.at));
                merge_into(past[definition.node].spans, std::move(reported), node.kind());
            }
    }

    // What is read may take a node further back, which then needs more.
    Checkpoint run(const PieceReader& read_pieces) && {
        do
            resume_all();
        while (read_more(read_pieces));

        Checkpoint checkpoint;
        checkpoint.time = latest;
        checkpoint.sealed = std::move(sealed_pieces);
        for (std::size_t index = 0; index < nodes.size(); ++index) {
            const Resumed& own = resumed[index];
            checkpoint.cuts.push_back(own.cut);
            if (!scope.nodes.has(index))
                continue;
            if (!scope.is_new[index] && goes_back(index))
                checkpoint.cuts_after = std::min(checkpoint.cuts_after, own.cut.spans_end_before);
            if (nodes[index].method == Method::leaf)
                checkpoint.restart =
                    std::min(checkpoint.restart, std::max(memory[index].from, scope.horizons[index]));
            checkpoint.is_inexact |= own.is_inexact && scope.is_affected[index];
        }
        checkpoint.cuts_after = std::min(checkpoint.cuts_after, latest);
        for (const Output& output : engine.division.outputs)
            if (scope.nodes.has(output.node))
                mark_unread(output, present.definitions[output.place]);
        checkpoint.memory = {std::move(memory), std::move(present.definitions), std::move(present.dormant)};
        return checkpoint;
    }

private:
    // A reload may take the beginning back into these intervals, and the seam must then find them.
    void seal(std::size_t seam, Table spans) {
        if (!spans.empty())
            sealed_pieces.emplace_back(Piece{History(nodes.size()), nodes[seam].beginning.at})
                .history[seam]
                .spans = std::move(spans);
    }

    void recall(std::size_t index) {
        const PlanNode& node = nodes[index];
        NodeMemory& own = present.nodes[index];
        if (scope.is_new[index])
            own = {open_end, std::vector<Table>(node.operands.size()), {}};
        upkeep_of(node).recall(engine, node, own, past[index]);
        // A leaf has had no rows since the entity's last query, however long ago that was. A seam seems to be
        // at its beginning again whenever the entity's memory has been empty.
        if (node.method == Method::leaf || (node.method == Method::seam && own.from <= node.beginning.at))
            own.from = open_end;
    }

    bool goes_back(std::size_t index) const { return memory[index].from < present.nodes[index].from; }

    bool is_read_again(const PlanNode& node, std::size_t source) const {
        return nodes[source].dense && (upkeep_of(node).reads_again() || !nodes[source].recorded);
    }

    void resume_all() {
        resumed.assign(nodes.size(), Resumed());
        for (std::size_t index = 0; index < nodes.size(); ++index)
            if (scope.nodes.has(index))
                resume(index, open_end);

        // Instants that are not recorded must be worked out again, from as far back as any parent goes.
        std::vector<Time> demands(nodes.size(), open_end);
        for (std::size_t index = nodes.size(); index-- > 0;) {
            if (!scope.nodes.has(index) || !upkeep_of(nodes[index]).reads_again() ||
                std::min(memory[index].from, demands[index]) >= present.nodes[index].from)
                continue;
            const Time from = std::min(resumed[index].needs.operands_from, demands[index]);
            for (const Operand& operand : nodes[index].operands)
                if (nodes[operand.node].dense)
                    demands[operand.node] =
                        std::min(demands[operand.node], std::max(from, scope.horizons[operand.node]));
        }
        for (std::size_t index = 0; index < nodes.size(); ++index)
            if (demands[index] < memory[index].from)
                resume(index, demands[index]);
    }

    // Before this, the node's results are sealed, or it lacks the means to work them out.
    Time floor_of(std::size_t index) const {
        const PlanNode& node = nodes[index];
        const bool is_new = scope.is_new[index];
        Time floor = node.beginning.at;
        if (node.method == Method::leaf ? !is_new || node.kind() != Kind::state
                                        : !is_new && resumed[index].cause < scope.horizons[index])
            floor = std::max(floor, scope.horizons[index]);
        for (const Operand& operand : node.operands) {
            if (nodes[operand.node].dense && upkeep_of(node).reads_again())
                floor = std::max(floor, scope.horizons[operand.node]);
            if (!is_new)
                floor = std::max(floor, nodes[operand.node].beginning.at);
            // With only one side of the past, it would take an interval that had ended for an open one.
            else if (node.method == Method::own && node.operands.size() > 1)
                floor = std::max(floor, known_from(operand.node));
        }
        return floor;
    }

    // From when a new parent can have all of the node's results.
    Time known_from(std::size_t index) const {
        const PlanNode& node = nodes[index];
        if (!scope.is_new[index] || node.has_beginning())
            return node.beginning.at;
        Time from = node.method == Method::leaf ? scope.horizons[index] : distant_past;
        for (const Operand& operand : node.operands)
            from = std::max({from, known_from(operand.node),
                             nodes[operand.node].dense ? scope.horizons[operand.node] : distant_past});
        return from;
    }

    // Only an interval can change from before the horizon, by a row that reaches past it.
    Time first_change_to_leaf(std::size_t index) const {
        const bool may_straddle =
            scope.is_for_late_rows && scope.is_affected[index] && nodes[index].kind() != Kind::event;
        return may_straddle ? changed_from : std::max(changed_from, scope.horizons[index]);
    }

    Table known_spans(std::size_t index, std::size_t side) const {
        const std::size_t source = nodes[index].operands[side].node;
        const NodeMemory& own = present.nodes[index];
        if (is_read_again(nodes[index], source)) {
            Table known = ending_within(own.kept[side], own.from, open_end);
            if (const auto sealed = inherited.find(source); sealed != inherited.end())
                merge_into(known, sealed->second, Kind::event);
            return known;
        }
        const Kind kind = nodes[source].kind();
        Table known = past[source].spans;
        merge_into(known, own.kept[side], kind);
        if (side < past[index].released.size())
            merge_into(known, past[index].released[side], kind);
        drop_spans(known, [&](Span span) { return span.end >= resumed[source].flow.frontier.ends; });
        merge_into(known, resumed[source].flow.table, Kind::dynamic);
        return known;
    }

    // `demand` is from where a parent needs its instants.
    void resume(std::size_t index, Time demand) {
        const PlanNode& node = nodes[index];
        Resumed& own = resumed[index];
        std::vector<Table> known;
        std::vector<const Flow*> sources;
        for (const Operand& operand : node.operands) {
            known.push_back(known_spans(index, known.size()));
            sources.push_back(&resumed[operand.node].flow);
            own.cause = std::min(own.cause, resumed[operand.node].cause);
        }
        std::vector<OperandTable> operands;
        for (const Operand& operand : node.operands)
            operands.emplace_back(known[operands.size()], operand.arguments);

        own.flow = {};
        memory[index].stems.clear();
        memory[index].notes.clear();
        Query query{open_end, node.method == Method::leaf ? first_change_to_leaf(index) : changed_from};
        query.horizon = scope.horizons[index];
        if (!scope.is_new[index])
            query.known_until = std::min(present.nodes[index].from, scope.window_start);
        NodeHistory unwanted;
        Time never_due = open_end;
        const Step step{engine, query, node, operands, sources, memory[index], own.flow, unwanted, never_due};
        const Upkeep& upkeep = upkeep_of(node);
        // That its operands have gone back to meet a demand is no change to them.
        if (demand == open_end)
            own.reach =
                scope.is_new[index] ? Reach{distant_past, distant_past} : upkeep.reach(step, past[index]);
        const Reach reach = own.reach;
        const Time from = step.memory.from = std::min(time_for(index, reach, upkeep.floor(step)), demand);
        step.memory.kept = upkeep.resume(step, past[index], present.nodes[index]);
        own.needs = upkeep.needs(step);
        judge_exactness(index, step, reach);
        own.cut = {own.flow.frontier.ends, from,
                   upkeep.repeats_waits(step) ? from : std::max(from, std::min(reach.changes_from, latest))};
        if (scope.is_new[index])
            own.cut = {distant_past, distant_past, distant_past};
        if (node.method == Method::leaf)
            own.cause = std::max(own.flow.frontier.starts,
                                 node.kind() == Kind::dynamic ? distant_past : query.window_start);
        if (goes_back(index))
            note_needs(index, step);
    }

    Time time_for(std::size_t index, Reach reach, Time own_floor) const {
        const Time present_from = present.nodes[index].from;
        return reach.changes_from >= present_from
                   ? present_from
                   : std::min(present_from, std::max({reach.reads_from, floor_of(index), own_floor}));
    }

    void judge_exactness(std::size_t index, const Step& step, Reach reach) {
        const Upkeep& upkeep = upkeep_of(step.node);
        Time change = step.node.method == Method::leaf ? step.memory.from : reach.changes_from;
        if (upkeep.reads_again()) {
            change = open_end;
            for (const Operand& operand : step.node.operands)
                change = std::min(change, earlier_by(resumed[operand.node].effect, step.node.reach));
        }
        const Time from = step.memory.from;
        resumed[index].effect = upkeep.earliest_effect(step, past[index], change);
        resumed[index].is_inexact =
            from > std::max(change, reach.changes_from) || upkeep.lets_stand(step, change) ||
            (from > reach.reads_from && goes_back(index) && !upkeep.knows_carry(step, past[index], from));
    }

    void note_needs(std::size_t index, const Step& step) {
        Time after = std::min(step.flow.frontier.ends, earlier_by(step.memory.from, step.node.reach));
        for (std::size_t side = 0; side < step.sources.size(); ++side)
            if (step.source(side).kind() == Kind::dynamic && step.source(side).method != Method::replay)
                after = std::min(after, step.sources[side]->frontier.starts);
        const Needs& needs = resumed[index].needs;
        const auto before = [&](Time time) {
            return time < step.memory.from ? std::min(after, earlier_by(time, 1)) : after;
        };
        resumed[index].needs_after = std::min(resumed[index].needs_after, before(needs.history_from));
        for (const Operand& operand : step.node.operands)
            if (!is_read_again(step.node, operand.node))
                resumed[operand.node].needs_after =
                    std::min(resumed[operand.node].needs_after,
                             &operand == step.node.operands.data() ? before(needs.operands_from) : after);
    }

    bool read_more(const PieceReader& read_pieces) {
        std::vector<Time> wanted_after = loaded_after;
        Span range{open_end, distant_past};
        for (std::size_t index = 0; index < nodes.size(); ++index)
            if (const Time after = resumed[index].needs_after;
                after < loaded_after[index] && !scope.is_new[index]) {
                wanted_after[index] = after;
                range = {std::min(range.start, after), std::max(range.end, loaded_after[index])};
            }
        // A note may be of the very time at which a node resumes.
        const Time starts_before = later_by(latest, 1);
        bool has_more = false;
        const auto wanted = [&](Time until) {
            return WantedHistory{[&, until](std::size_t node) {
                                     return wanted_after[node] < until && until <= loaded_after[node];
                                 },
                                 starts_before};
        };
        const auto take = [&](History more) {
            has_more = has_more || !is_empty(more);
            merge_into(past, std::move(more), engine.division);
        };
        if (range.start < range.end)
            read_pieces({range.start, range.end, starts_before, wanted, take});
        loaded_after = std::move(wanted_after);
        return has_more;
    }

    // The table's rows that are no longer settled must be compared with what the repair finds.
    void mark_unread(const Output& output, DefinitionMemory& table) const {
        const Time from = resumed[output.node].flow.frontier.ends;
        Spans starts{{scope.distrusts_tables ? distant_past : from, open_end}};
        const auto look_up = [&](const Key&, Span span) {
            if (covers(span, from))
                starts.push_back({span.start, span.start});
        };
        for_each_span(past[output.node].spans, look_up);
        for_each_span(table.reported, look_up);
        normalise(starts, Kind::state);
        table = {{}, std::move(starts), from};
    }

    const Engine& engine;
    const std::vector<PlanNode>& nodes;
    const RepairScope& scope;
    Time changed_from;
    Time latest = changed_from; // no node resumes later than this
    WorkingMemory present;
    History past;
    std::map<std::size_t, Table>
        inherited; // by node: what an old text had not settled, and the horizon has sealed
    std::vector<Piece> sealed_pieces;
    std::vector<Time> loaded_after; // for each node, `past` has the pieces after this time
    std::vector<NodeMemory> memory;
    std::vector<Resumed> resumed;
};

} // namespace

Checkpoint rewind(const Engine& engine, const RepairScope& scope, std::optional<WorkingMemory> present,
                  Time changed_from, const PieceReader& read_pieces) {
    return Rewinder(engine, scope, std::move(present), changed_from).run(read_pieces);
}

} // namespace phen

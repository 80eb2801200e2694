#include "postgres/run/static_reach.hpp"

#include "postgres/batch/batching.hpp"
#include "postgres/server/heap.hpp"
#include "postgres/server/subtransaction.hpp"

namespace phen {
namespace {

// The entities of one division that can differ.
class Search {
public:
    Search(BatchContext& batch, const Division& searched, const StaticChanges& changed)
        : context(batch), division(searched), changes(changed),
          probes{division.name, division.entity_type, {}, {}, {}} {}

    // Nothing stands for all.
    std::optional<ChangedEntities> find() && {
        for (const PlanNode& node : division.nodes)
            for_each_part(node.expression, [&](const Expression& part) {
                if (part.condition)
                    follow(node, part, *part.condition, {}, {});
            });
        if (is_unbounded)
            return std::nullopt;
        if (!wanted_texts.empty())
            search_stored_state();
        if (!probes.nodes.empty())
            run_probes();
        return std::move(entities);
    }

private:
    using Parts = std::vector<Condition>;

    bool is_changed(const Condition& condition) const {
        bool found = false;
        for_each_part(condition, [&](const Condition& part) {
            found = found || (part.test == Test::lookup && changes.contains(part.atom.phenomenon));
        });
        return found;
    }

    void add_unchanged(Parts& parts, std::span<const Condition> more) const {
        std::ranges::copy_if(more, std::back_inserter(parts), [&](auto& part) { return !is_changed(part); });
    }

    // For the condition to matter, what comes `before` it must hold, and what comes `after` it in its own
    // conjunction. Leaving a part out only lets more rows pass.
    void follow(const PlanNode& node, const Expression& owner, const Condition& condition, Parts before,
                std::span<const Condition> after) {
        if (condition.test == Test::lookup && is_changed(condition)) {
            before.push_back(condition);
            add_unchanged(before, after);
            follow_atom(node, owner, condition.atom, std::move(before));
            return;
        }
        const std::span parts(condition.parts);
        for (std::size_t i = 0; i < parts.size(); ++i) {
            if (is_changed(parts[i]))
                follow(node, owner, parts[i], before,
                       condition.test == Test::all ? parts.subspan(i + 1) : parts.first(0));
            else if (condition.test == Test::all)
                before.push_back(parts[i]);
        }
    }

    std::vector<std::string> texts_of(const Atom& atom, std::size_t column) const {
        StaticTable& table = context.static_inputs.replace(atom.phenomenon);
        std::vector<std::string> texts;
        for (std::uint32_t row = 0; row < table.size(); ++row)
            if (!table.cell(row, column).is_null)
                texts.push_back(context.dictionary.text_of(table.value(row, column)));
        return texts;
    }

    void follow_atom(const PlanNode& node, const Expression& owner, const Atom& atom, Parts probe) {
        if (const auto column =
                node.entity_column ? column_of(atom, node.columns[*node.entity_column]) : std::nullopt) {
            for (const std::string& entity : texts_of(atom, *column))
                add_changes(entities, entity, distant_past);
        } else if (node.method == Method::leaf) {
            add_probe(node, std::move(probe));
        } else if (const auto recorded = recorded_column(node, owner, atom)) {
            std::ranges::copy(texts_of(atom, *recorded), std::inserter(wanted_texts, wanted_texts.end()));
        } else {
            is_unbounded = true;
        }
    }

    // A column of the atom whose values all come from history, where equal ones have the same text.
    std::optional<std::size_t> recorded_column(const PlanNode& node, const Expression& owner,
                                               const Atom& atom) const {
        if (owner.parts.back().op != Operator::operand)
            return std::nullopt;
        const Operand& operand = node.operands[owner.parts.back().operand];
        if (const PlanNode& source = division.nodes[operand.node];
            !source.recorded || source.method == Method::replay)
            return std::nullopt;
        for (const Argument& argument : operand.arguments)
            if (const auto column = argument.variable ? column_of(atom, *argument.variable) : std::nullopt;
                column &&
                context.dictionary.type(context.plan.variables_of(node)[*argument.variable].type).family !=
                    Family::other)
                return column;
        return std::nullopt;
    }

    void add_probe(const PlanNode& leaf, Parts parts) {
        PlanNode& probe = probes.nodes.emplace_back(leaf);
        probe.columns.clear();
        probe.sampled.clear();
        if (leaf.entity_column) {
            probe.columns.push_back(leaf.columns[*leaf.entity_column]);
            probe.entity_column = 0;
        }
        if (probe.expression.condition)
            probe.expression.condition->parts = std::move(parts);
    }

    void search_stored_state() {
        execute_on_catalogue(
            R"(SELECT entity, state FROM phen_catalog.working_memory WHERE stream_id = $1 AND division = $2
               UNION ALL SELECT entity, state FROM phen_catalog.history WHERE stream_id = $1 AND division = $2)",
            {sql_integer(context.stream.id), sql_text(division.name)}, [&](const SqlRow& row) {
                if (std::ranges::any_of(texts_of_archive(row.bytes(1)),
                                        [&](const std::string& text) { return wanted_texts.contains(text); }))
                    add_changes(entities, row.text(0), distant_past);
            });
    }

    void run_probes() {
        const Stream& stream = context.stream;
        // Parallel workers would test the plan's own leaves.
        const ScopedSettings alone;
        ScopedSettings::set("max_parallel_workers_per_gather", "0");
        Batcher batcher;
        const Time last = earlier_by(stream.window_start, 1);
        for (Time after = distant_past; after < last;) {
            const ScopedContext batch_memory;
            Scan scan{{&probes}, later_by(after, 1), last, stream.query_time, std::nullopt, {}, true};
            Reading reading = batcher.read(context, scan, after);
            FactStore& facts = reading.facts[0];
            for (FactStore::Entity& entity : facts.entities())
                for (const Table& passed : facts.take(entity))
                    for (const Row& row : passed)
                        add_changes(entities, entity_text(context.dictionary, entity.value),
                                    std::ranges::min(row.spans).start);
            after = scan.until;
        }
    }

    BatchContext& context;
    const Division& division;
    const StaticChanges& changes;
    Division probes;
    std::set<std::string> wanted_texts;
    bool is_unbounded = false;
    ChangedEntities entities;
};

std::optional<ChangedEntities> entities_reached(const Workplace& work, const Division& division,
                                                const StaticChanges& changes) {
    BatchContext context(work.stream, work.compiled);
    context.faults.on_error = OnError::stop;
    for (const auto& [input, rows] : changes) {
        if (!rows)
            return std::nullopt;
        StaticTable& table = context.static_inputs.replace(input);
        for (const RowText& row : *rows) {
            if (row.size() != context.plan.phenomena[input].columns.size())
                return std::nullopt;
            const ScopedContext row_memory;
            table.add(row);
        }
    }
    return Search(context, division, changes).find();
}

} // namespace

void repair_static_changes(const Workplace& work, const StaticChanges& changes) {
    const Plan& plan = work.compiled.plan;
    for (const Division& division : plan.divisions) {
        std::set<std::string> names;
        for (const Output& definition : division.definitions)
            for (const std::size_t used : plan.phenomena[definition.phenomenon].depends_on)
                if (changes.contains(used))
                    names.insert(plan.phenomena[used].name());
        if (names.empty())
            continue;
        // A row that went may be one that no condition can take. History is not whole during a repair.
        std::optional<ChangedEntities> entities;
        try {
            if (work.repairs.is_empty() || !work.repairs.front().progress)
                attempt([&] { entities = entities_reached(work, division, changes); });
        } catch (const HeapLimitReached&) {
            entities.reset();
        } catch (const DamagedState&) {
            entities.reset();
        }
        if (entities && entities->empty())
            continue;
        const Time from = entities ? earliest_of(*entities) : distant_past;
        work.repairs.add({division.name, Cause::changes, std::move(names), from,
                          division.entity_type ? std::move(entities) : std::nullopt});
    }
}

} // namespace phen

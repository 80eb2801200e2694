// phen_pending: asks the last query again, without storing anything, for what is still undecided.
#include "postgres/batch/memory_store.hpp"
#include "postgres/batch/reader.hpp"
#include "postgres/batch/writer.hpp"
#include "postgres/server/calls.hpp"

namespace phen {
namespace {

struct Listed {
    const Output* output;
    const Phenomenon* definition;
    std::unique_ptr<RowStore> rows;
};

bool may_be_pending(const Division& division, std::size_t index) {
    const PlanNode& node = division.nodes[index];
    if (node.kind() == Kind::dynamic || node.expression.op == Operator::over)
        return true;
    return node.kind() == Kind::state && !node.operands.empty() &&
           may_be_pending(division, node.operands[0].node);
}

// Those whose working memory is up to date, and whose tables the caller may read.
std::vector<Listed> listed_outputs(BatchContext& context, const Division& division, Oid caller) {
    std::vector<Listed> listed;
    for (const Output& output : division.outputs) {
        const Phenomenon& definition = context.plan.phenomena[output.phenomenon];
        const StoredPhenomenon& stored = context.stream.stored(definition);
        if (may_be_pending(division, output.node) &&
            is_up_to_date(context.stream, context.compiled, division, output) &&
            may_read_all(stored.relation, caller, context.stream.owner))
            listed.push_back(
                {&output, &definition,
                 std::make_unique<RowStore>(
                     "pending", with_times(key_columns(context.dictionary, definition), {"start_time"}))});
    }
    return listed;
}

void add_results(const Listed& listed, const ResultRows& result) {
    Filter query;
    std::vector<std::string> pairs;
    for (const Column& column : listed.definition->columns)
        pairs.push_back(query.add(sql_text(from_utf8(column.name))) + ", k" +
                        std::to_string(pairs.size() + 1));
    const SqlValue name = sql_text(from_utf8(listed.definition->name()));
    execute("SELECT pg_catalog.jsonb_build_object(" + comma_separated(pairs) +
                "), start_time FROM pending ORDER BY 2, 1",
            query.arguments,
            [&](const SqlRow& row) {
                result.add({name, {JSONBOID, row.values[0]}, {TIMESTAMPTZOID, row.values[1]}});
            },
            {listed.rows.get()});
}

void list_pending(BatchContext& context, const Division& division, Oid caller, const ResultRows& result) {
    const Stream& stream = context.stream;
    const std::vector<Listed> listed = listed_outputs(context, division, caller);
    if (listed.empty())
        return;
    const Scan window{{&division}, stream.window_start, stream.query_time, stream.query_time, std::nullopt};
    Reading reading = read_input(context, window, open_end, {}).value_or(Reading());
    FactStore& facts = reading.facts.at(0);
    MemoryStore store(context, division);
    for (const std::string& entity : store.entities_with_memory())
        facts.entity(entity_named(context.dictionary, division, entity));

    const Query query{stream.query_time, stream.window_start, Purpose::list_incomplete};
    std::vector<Value> entities;
    std::ranges::transform(facts.entities(), std::back_inserter(entities), &FactStore::Entity::value);
    for (const Value entity : entities) {
        const ScopedContext entity_memory;
        WorkingMemory memory =
            store.decode(entity, store.load({&entity, 1}).front()).value_or(empty_memory(division));
        const Answer answer =
            evaluate(context.engine(division), memory, facts.take(facts.entity(entity)), query);
        for (const Listed& each : listed)
            for (const PendingStart& point : answer.flows[each.output->node].incomplete) {
                SqlValues row =
                    key_values(context.dictionary, *each.definition, head_key(*each.output, point.key));
                row.push_back(sql_time(point.start));
                each.rows->add(row);
            }
    }
    for (const Listed& each : listed)
        add_results(each, result);
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_pending_here) {
    using namespace phen;
    const ResultRows result(fcinfo);
    // A run that commits meanwhile must not move the memory away from the clock.
    const FixedSnapshot one_moment;
    Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    const Oid caller = GetUserId();
    const ActingAs owner(stream.owner, stream.schemas);
    const CompiledStream compiled = compile_stream(stream);
    BatchContext context(stream, compiled);
    if (stream.has_run())
        for (const Division& division : context.plan.divisions)
            list_pending(context, division, caller, result);
    PG_RETURN_VOID();
}

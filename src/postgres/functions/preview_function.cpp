// phen_preview: recognises one definition over all the input, with its working memory in this process. For a
// recent range it may need only the tables of other definitions.
#include "language/fingerprint.hpp"
#include "language/parser.hpp"

#include "postgres/batch/batching.hpp"
#include "postgres/batch/writer.hpp"
#include "postgres/conditions/amendment.hpp"
#include "postgres/questions/questions.hpp"
#include "postgres/questions/recent_results.hpp"
#include "postgres/server/calls.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

void refuse_new_input(const Statement& statement, const Statement* old) {
    if (statement.is_input() &&
        (old == nullptr || !old->is_input() || fingerprint_of_input(*old) != fingerprint_of_input(statement)))
        throw located_error(ERRCODE_FEATURE_NOT_SUPPORTED,
                            {statement.name.extent, "a preview cannot add or change an input",
                             "Pass the input statement to phen_define first."});
}

class Preview {
public:
    explicit Preview(BatchContext& narrowed)
        : context(narrowed), division(context.plan.divisions[0]), output(division.outputs[0]),
          found("found", {{"arguments", JSONBOID}, {"during", TSTZRANGEOID}}) {}

    // As in a replay, every batch is asked at the final query time, and only the last gives unsettled spans.
    void recognise(Time now) {
        const Stream& stream = context.stream;
        Batcher batcher;
        Time from = floor_to_tick(stream.since, stream.tick);
        for (Time after = earlier_by(from, 1); after < now;) {
            const ScopedContext batch_memory;
            Scan scan{{&division}, from, now, now, std::nullopt};
            scan.takes_samples = true;
            Reading reading = batcher.read(context, scan, after);
            after = scan.until;
            from = floor_to_tick(later_by(after, 1), stream.tick);
            advance(reading.facts[0], {now, from, Purpose::preview}, after == now);
        }
    }

    void take(const Table& results) const {
        for (const Row& row : results)
            add(row);
    }

    void show(const SqlValue& during, const ResultRows& result) const {
        execute("SELECT * FROM found WHERE $1 IS NULL OR during OPERATOR(pg_catalog.&&) $1 ORDER BY 2, 1",
                {during},
                [&](const SqlRow& row) {
                    result.add({{JSONBOID, row.values[0]}, {TSTZRANGEOID, row.values[1]}});
                },
                {&found});
    }

private:
    void advance(FactStore& facts, Query query, bool is_last) {
        if (is_last)
            for (const auto& [entity, memory] : memories)
                facts.entity(entity);
        for (FactStore::Entity& entity : facts.entities()) {
            WorkingMemory& memory = memories.try_emplace(entity.value, empty_memory(division)).first->second;
            const ScopedContext entity_memory;
            const Samples samples = facts.take_samples(entity);
            query.samples = &samples;
            const Answer answer = evaluate(context.engine(division), memory, facts.take(entity), query);
            const Flow& flow = answer.flows[output.node];
            for (const Row& row :
                 is_last ? flow.table : ending_within(flow.table, distant_past, flow.frontier.ends))
                add(row);
            if (is_last)
                memories.erase(entity.value);
        }
    }

    void add(const Row& row) const {
        const ScopedContext row_memory;
        const Phenomenon& definition = context.plan.phenomena[output.phenomenon];
        std::vector<std::pair<std::string, SqlValue>> fields;
        for (const SqlValue& value : key_values(context.dictionary, definition, head_key(output, row.key)))
            fields.emplace_back(definition.columns[fields.size()].name, value);
        const SqlValue arguments = json_object(fields);
        for (const Span span : row.spans)
            found.add({arguments, {TSTZRANGEOID, range_of(span)}});
    }

    BatchContext& context;
    const Division& division;
    const Output& output;
    std::map<Value, WorkingMemory> memories;
    RowStore found;
};

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_preview) {
    using namespace phen;
    const ResultRows result(fcinfo);
    Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    std::vector<Statement> given = parse(to_utf8(text_argument(fcinfo, 1, "definition")));
    const Questioning scope(stream, callers_schemas());
    // Parallel readers would compile the stored definitions, and not these.
    ScopedSettings::set("max_parallel_workers_per_gather", "0");
    std::optional<phen::Name> shown;
    for (const Statement& statement : given)
        if (!statement.is_input())
            shown = statement.name;
    CompiledStream compiled = compile_amended(stream, std::move(given), refuse_new_input);
    if (!shown)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "there is no definition to preview",
                       "Give a statement that begins with event, state or dynamic.");
    const std::vector<Phenomenon>& all = compiled.plan.phenomena;
    const auto index =
        static_cast<std::size_t>(std::ranges::find(all, shown->text, &Phenomenon::name) - all.begin());
    check_input_views(stream, all, index);
    const std::set<std::size_t> current = current_tables(stream, compiled);
    const PartOperands operands = narrow_to(stream, compiled, index);
    warn_about(compiled.plan, shown->extent);

    BatchContext context(stream, compiled);
    Preview preview(context);
    const std::optional<Span> during = PG_ARGISNULL(2) ? std::nullopt : span_of_range(PG_GETARG_DATUM(2));
    if (const std::optional<Table> results =
            during ? results_from_tables(context, operands, current, during->start) : std::nullopt)
        preview.take(*results);
    else
        preview.recognise(stream.has_run() ? stream.query_time : newest_input_time(compiled));
    if (const std::vector<Reject> skipped = context.faults.rejects(); !skipped.empty())
        report(WARNING, "the preview skipped rows on which a condition failed", {},
               "The first error was: " + skipped.front().error + ".");
    preview.show(range_argument(fcinfo, 2), result);
    PG_RETURN_VOID();
}

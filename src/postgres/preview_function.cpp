// phen_preview: recognises one definition over all the input, with its working memory in this process.
#include "language/compiler.hpp"
#include "language/fingerprint.hpp"
#include "language/names.hpp"
#include "language/parser.hpp"

#include <set>

#include "postgres/batching.hpp"
#include "postgres/calls.hpp"
#include "postgres/questions.hpp"
#include "postgres/times.hpp"
#include "postgres/writer.hpp"

extern "C" {
#include "access/xact.h"
}

namespace phen {
namespace {

// A repeated name is added twice, for the checker to refuse.
std::vector<Statement> as_if_defined(const Stream& stream, const std::vector<Statement>& given) {
    std::vector<Statement> statements = stream.statements();
    std::set<std::string> names;
    for (const Statement& statement : given) {
        const auto old =
            std::ranges::find(statements, statement.name.text, [](auto& s) { return s.name.text; });
        if (statement.is_input() && (old == statements.end() || !old->is_input() ||
                                     fingerprint_of_input(*old) != fingerprint_of_input(statement)))
            throw located_error(ERRCODE_FEATURE_NOT_SUPPORTED,
                                {statement.name.extent, "a preview cannot add or change an input",
                                 "Pass the input statement to phen_define first."});
        const bool is_repeat = !names.insert(statement.name.text).second;
        (is_repeat || old == statements.end() ? statements.emplace_back() : *old) = statement;
    }
    return statements;
}

// A change can break a definition that the caller did not give, whose lines are not those of the given text.
Program compile_with(Stream& stream, const std::vector<Statement>& given) {
    const std::vector<Statement> statements = as_if_defined(stream, given);
    try {
        return {stream, statements};
    } catch (DefinitionError& error) {
        const auto& text = error.diagnostic.place.source;
        const auto broken = std::ranges::find(statements, text, [](auto& s) { return s.extent.source; });
        if (broken != statements.end() && (given.empty() || text != given.front().extent.source))
            error.diagnostic.message += ", in the existing definition of " + quoted(broken->name.text);
        throw;
    }
}

void warn_of(const Plan& plan, const Extent& text) {
    std::set<std::pair<std::size_t, std::string>> shown;
    for (const Diagnostic& warning : plan.warnings)
        if (warning.place.source == text.source &&
            shown.emplace(warning.place.begin, warning.message).second) {
            const SqlError located = located_error(ERRCODE_WARNING, warning);
            report(WARNING, located.message, located.hint, located.detail);
        }
}

// Where a first run would go, if there has been none.
Time query_time_of(const Program& program) {
    if (program.stream.has_run())
        return program.stream.query_time;
    Time newest = distant_past;
    for (std::size_t input = 0; input < program.plan.phenomena.size(); ++input)
        if (const Phenomenon& phenomenon = program.plan.phenomena[input];
            phenomenon.is_input() && phenomenon.has_time())
            newest = std::max(newest, program.view(input).newest_time(GetCurrentTransactionStartTimestamp()));
    return newest;
}

class Preview {
public:
    explicit Preview(Program& narrowed)
        : program(narrowed), division(program.plan.divisions[0]), output(division.outputs[0]),
          found("found", {{"arguments", JSONBOID}, {"during", TSTZRANGEOID}}) {}

    // As in a replay, every batch is asked at the final query time, and only the last gives unsettled spans.
    void recognise(Time now) {
        const Stream& stream = program.stream;
        Batcher batcher;
        Time from = floor_to_tick(stream.since, stream.tick);
        for (Time after = earlier_by(from, 1); after < now;) {
            const ScopedContext batch_memory;
            Scan scan{{&division}, from, now, now, std::nullopt};
            Reading reading = batcher.read(program, scan, after);
            after = scan.until;
            from = floor_to_tick(later_by(after, 1), stream.tick);
            advance(reading.facts[0], {now, from}, after == now);
        }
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
    void advance(FactStore& facts, const Query& query, bool is_last) {
        if (is_last)
            for (const auto& [entity, memory] : memories)
                facts.entity(entity);
        for (FactStore::Entity& entity : facts.entities()) {
            WorkingMemory& memory = memories.try_emplace(entity.value, empty_memory(division)).first->second;
            const Answer answer = evaluate(program.engine(division), memory, facts.take(entity), query);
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
        const Phenomenon& definition = program.plan.phenomena[output.phenomenon];
        std::vector<std::pair<std::string, SqlValue>> fields;
        for (const SqlValue& value : key_values(program, definition, head_key(output, row.key)))
            fields.emplace_back(definition.columns[fields.size()].name, value);
        const SqlValue arguments = json_object(fields);
        for (const Span span : row.spans)
            found.add({arguments, {TSTZRANGEOID, range_of(span)}});
    }

    Program& program;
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
    const std::vector<Statement> given = parse(to_utf8(text_argument(fcinfo, 1, "definition")));
    const Questioning scope(stream, callers_schemas());
    // Parallel readers would compile the stored definitions, and not these.
    ScopedSettings::set("max_parallel_workers_per_gather", "0");
    Program program = compile_with(stream, given);

    const auto shown = std::find_if_not(given.rbegin(), given.rend(), std::mem_fn(&Statement::is_input));
    if (shown == given.rend())
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "there is no definition to preview",
                       "Give a statement that begins with event, state or dynamic.");
    const std::vector<Phenomenon>& all = program.plan.phenomena;
    const auto index =
        static_cast<std::size_t>(std::ranges::find(all, shown->name.text, &Phenomenon::name) - all.begin());
    check_input_views(stream, all, index);
    narrow_to(program.plan, index, program.resolver);
    warn_of(program.plan, shown->extent);

    Preview preview(program);
    preview.recognise(query_time_of(program));
    preview.show(range_argument(fcinfo, 2), result);
    PG_RETURN_VOID();
}

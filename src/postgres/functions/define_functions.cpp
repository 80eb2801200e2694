// phen_define and phen_undefine.
#include "language/fingerprint.hpp"
#include "language/names.hpp"
#include "language/parser.hpp"

#include <map>
#include <set>

#include "postgres/batch/memory_store.hpp"
#include "postgres/catalogue/detection_table.hpp"
#include "postgres/catalogue/input_advice.hpp"
#include "postgres/catalogue/rejects.hpp"
#include "postgres/catalogue/repair_queue.hpp"
#include "postgres/conditions/amendment.hpp"
#include "postgres/run/conversion.hpp"
#include "postgres/server/calls.hpp"
#include "postgres/server/subtransaction.hpp"
#include "postgres/tracking/partitions.hpp"
#include "postgres/tracking/tracking.hpp"

namespace phen {
namespace {

using Names = std::set<std::string>;

std::string text_of(const Statement& statement) {
    return from_utf8(std::string(statement.extent.text()));
}

// Gives the statement its place in the stream, and its view if it is an input. Tables come later, since
// their columns are not yet known.
void prepare(Stream& stream, const Statement& statement, const Statement* old) {
    if (old == nullptr)
        stream.phenomena.emplace_back().name = from_utf8(statement.name.text);
    StoredPhenomenon& stored = *stream.find(statement.name.text);
    const bool is_same = stored.definition == text_of(statement);
    stored.definition = text_of(statement);
    if (is_same && (!statement.is_input() || OidIsValid(stored.relation)))
        return;

    const bool keeps_table = old != nullptr && !old->is_input() && !statement.is_input() && !statement.hidden;
    if (keeps_table)
        return;
    untrack_input(stored.id, stored.tracked_table);
    // Who may see them is judged by the inputs' present sources.
    if (old != nullptr && old->is_input())
        forget_rejects(stream.id);
    withdraw_detections(stream, stored);
    drop_relations({stored.relation}, false, "Drop what depends on " + quoted(stored.name) + " first.");
    // The source may have been made anew, with rows that no trigger saw.
    if (old != nullptr && old->is_input() && !OidIsValid(stored.relation))
        for (StoredPhenomenon& other : stream.phenomena)
            other.computed_as.reset();
    if (old == nullptr || fingerprint_of_input(*old) != fingerprint_of_input(statement)) {
        Tally(stored).replace(distant_past, open_end, {});
        stored.unusable_rows.reset();
        stored.stale = StoredPhenomenon().stale;
    }
    if (!statement.is_input() || statement.kind >= Kind::static_input)
        stored.horizon = {};
    if (old == nullptr ||
        !std::ranges::equal(old->arguments, statement.arguments, {}, &Name::text, &Name::text))
        stored.entity_column.reset();
    forget_partitions(stored.id);
    stored.is_tallied = false;
    stored.tracked_table = InvalidOid;
    stored.computed_as.reset();
    stored.relation = statement.is_input() ? create_input_view(stream, statement) : InvalidOid;
}

void store_names(const Stream& stream, const CompiledStream& compiled, const std::string& schemas) {
    std::vector<std::string> written;
    std::vector<std::string> resolved;
    for (const auto& [before, after] : compiled.resolved_sql) {
        written.push_back(before);
        resolved.push_back(after);
    }
    execute_on_catalogue(
        "UPDATE phen_catalog.stream SET (schemas, written_sql, resolved_sql) = ($2, $3, $4) WHERE id = $1",
        {sql_integer(stream.id), sql_text(schemas), sql_texts(written), sql_texts(resolved)});
}

// For each parameter, the input that gives it.
using ParameterInputs = std::map<std::string, std::string>;

ParameterInputs parameter_inputs(const CompiledStream& compiled) {
    ParameterInputs inputs;
    for (std::size_t i = 0; i < compiled.plan.phenomena.size(); ++i)
        if (const Phenomenon& input = compiled.plan.phenomena[i]; input.kind() == Kind::parameters)
            execute("SELECT a1::pg_catalog.text FROM " + compiled.view(i).name + " WHERE a2 IS NOT NULL", {},
                    [&](const SqlRow& row) { inputs[to_utf8(row.text(0))] = from_utf8(input.name()); });
    return inputs;
}

void add_parameter_inputs(const Formula& formula, const ParameterInputs& inputs, Names& used) {
    if (formula.syntax == Syntax::parameter && inputs.contains(formula.text))
        used.insert(inputs.at(formula.text));
    for (const Formula& operand : formula.operands)
        add_parameter_inputs(operand, inputs, used);
}

// One that still holds a definition is left to the next run, which may have to copy that to its new division.
void forget_unused_divisions(Stream& stream, const Plan& plan) {
    std::set<std::string> kept;
    std::ranges::transform(plan.divisions, std::inserter(kept, kept.end()), &Division::name);
    for (const auto& [names, part] : stream.parts)
        if (stream.find(names.second) != nullptr)
            kept.insert(names.first);
    forget_other_divisions(stream, kept);
    RepairQueue repairs(stream);
    repairs.keep_only(kept);
    repairs.store();
}

// Makes the catalogue, the tables and the triggers match the plan. `given` are the names that the caller
// gave.
void install(Stream& stream, const CompiledStream& compiled, const Names& given, const std::string& schemas) {
    const ParameterInputs parameters = parameter_inputs(compiled);
    for (const Phenomenon& phenomenon : compiled.plan.phenomena) {
        StoredPhenomenon& stored = stream.stored(phenomenon);
        Names used;
        for (const std::size_t index : phenomenon.depends_on)
            used.insert(from_utf8(compiled.plan.phenomena[index].name()));
        add_parameter_inputs(phenomenon.statement.body, parameters, used);
        stored.depends_on.assign(used.begin(), used.end());
        stored.entity_column = phenomenon.is_input() ? phenomenon.entity_column : std::nullopt;
        if (stored.suspension)
            stored.suspension->retry_at = distant_past;
        store_definition(stream, stored, phenomenon);

        if (phenomenon.has_table())
            ensure_table(stream, stored, phenomenon);
        if (phenomenon.is_input() && phenomenon.has_time()) {
            const std::optional<std::string> reason = track_input(stream, stored, phenomenon);
            if (reason && given.contains(phenomenon.name()))
                report(WARNING,
                       "late changes to input " + quoted(stored.name) + " cannot be tracked, as its source " +
                           *reason,
                       "Call phen_refresh after rows arrive or change behind the window.");
            if (given.contains(phenomenon.name()))
                advise_on_input(stored, phenomenon.statement);
        }
        store_state(stored);
    }
    store_names(stream, compiled, schemas);
    if (stream.has_run())
        forget_unused_divisions(stream, compiled.plan);
}

void define(Stream& stream, const std::string& text, const ResultRows& result) {
    std::vector<Statement> given = parse(to_utf8(text));
    if (given.empty())
        return;
    const std::string schemas = callers_schemas();
    convert_before_change(stream);
    const ActingAs owner(stream.owner, schemas);

    const Extent place = given.front().extent;
    Names names;
    const CompiledStream compiled =
        compile_amended(stream, std::move(given), [&](const Statement& statement, const Statement* old) {
            names.insert(statement.name.text);
            prepare(stream, statement, old);
        });
    warn_about(compiled.plan, place);
    install(stream, compiled, names, stream.schemas.empty() ? schemas : stream.schemas);
    for (const Phenomenon& phenomenon : compiled.plan.phenomena)
        if (names.contains(phenomenon.name()))
            result.add({sql_text(from_utf8(phenomenon.name())), sql_text(kind_name(phenomenon.kind())),
                        SqlValue{INT4OID, Int32GetDatum(phenomenon.level)}});
}

// A later definition of such a name is a new one, and must not take over these results. The parts stay until
// the next run, since other definitions may share their nodes.
void disown_results(Stream& stream, const Names& definitions) {
    for (auto& [names, part] : stream.parts)
        if (definitions.contains(from_utf8(names.second)) && !part.nodes.empty()) {
            part = {0, std::nullopt, std::move(part.nodes), part.beginning};
            part.nodes.front() = 0;
        }
    store_parts(stream);
}

void undefine(Stream& stream, const std::string& name, bool cascade) {
    const std::string hint = "Remove those first, or pass cascade => true to remove them too.";
    if (stream.find(to_utf8(name)) == nullptr) {
        std::vector<std::string> all;
        std::ranges::transform(stream.phenomena, std::back_inserter(all), &StoredPhenomenon::name);
        throw SqlError(ERRCODE_UNDEFINED_OBJECT, "stream " + quoted(stream.name) + " has no " + quoted(name),
                       nearest_name_hint(name, all));
    }
    const Names doomed = stream.with_dependents(name);
    std::vector<std::string> dependents;
    std::ranges::remove_copy(doomed, std::back_inserter(dependents), name);
    if (!dependents.empty() && !cascade)
        throw SqlError(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST,
                       "cannot undefine " + quoted(name) + " because other definitions depend on it", hint,
                       "They are " + comma_separated(dependents) + ".");
    if (!dependents.empty())
        report(NOTICE, "undefine cascades to " + comma_separated(dependents));

    const ActingAs owner(stream.owner, stream.schemas);
    std::vector<Oid> relations;
    for (const StoredPhenomenon& phenomenon : stream.phenomena)
        if (doomed.contains(phenomenon.name)) {
            untrack_input(phenomenon.id, phenomenon.tracked_table);
            withdraw_detections(stream, phenomenon);
            forget_phenomenon(phenomenon.id);
            relations.push_back(phenomenon.relation);
        }
    drop_relations(relations, cascade, hint);
    std::erase_if(stream.phenomena,
                  [&](const StoredPhenomenon& phenomenon) { return doomed.contains(phenomenon.name); });
    disown_results(stream, doomed);
    store_clock(stream);

    // Others may have lost a source, a function or a parameter too, and must not keep this one from going.
    CompiledStream compiled;
    if (attempt([&] { compiled = compile_stream(stream); }))
        install(stream, compiled, {}, stream.schemas);
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_define_here) {
    using namespace phen;
    const ResultRows result(fcinfo);
    Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::change);
    define(stream, text_argument(fcinfo, 1, "definitions"), result);
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_undefine_here) {
    using namespace phen;
    Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::change);
    undefine(stream, text_argument(fcinfo, 1, "name"), flag_argument(fcinfo, 2));
    PG_RETURN_VOID();
}

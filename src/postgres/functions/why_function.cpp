// phen_why: recognises one entity again, and follows a detection down to its input.
#include "language/names.hpp"

#include "postgres/questions/evidence.hpp"
#include "postgres/questions/questions.hpp"
#include "postgres/server/calls.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "utils/datum.h"
}

namespace phen {
namespace {

// Definitions that each use the one below twice make a tree that doubles at every level.
constexpr std::size_t most_reasons = 100'000;

// An outline would bury everything else.
constexpr std::size_t largest_value_shown = 128;

std::size_t definition_named(Stream& stream, const Plan& plan, const std::string& name) {
    const std::vector<Phenomenon>& all = plan.phenomena;
    const auto found = std::ranges::find(all, to_utf8(name), &Phenomenon::name);
    if (found == all.end()) {
        std::vector<std::string> names;
        std::ranges::transform(stream.phenomena, std::back_inserter(names), &StoredPhenomenon::name);
        throw SqlError(ERRCODE_UNDEFINED_OBJECT, "stream " + quoted(stream.name) + " has no " + quoted(name),
                       nearest_name_hint(name, names));
    }
    if (!found->has_table() || !OidIsValid(stream.stored(*found).relation))
        throw SqlError(ERRCODE_WRONG_OBJECT_TYPE, quoted(name) + " has no table of detections",
                       "Inputs and hidden definitions appear in the explanations of those that use them.");
    return static_cast<std::size_t>(found - all.begin());
}

SqlValue shown_value(Dictionary& dictionary, const Field& field, bool is_shown_whole) {
    const TypeInfo& type = dictionary.type(field.column.type);
    if (field.value == no_value)
        return sql_null(type.base);
    const Datum datum = dictionary.datum_of(field.value, type);
    const std::size_t size = server([&] { return datumGetSize(datum, type.by_value, type.length); });
    if (is_shown_whole || size <= largest_value_shown || type.family != Family::other)
        return {type.base, datum};
    return sql_text(std::string("(") + server([&] { return format_type_be(field.column.type.id); }) + ", " +
                    std::to_string(size) + " bytes)");
}

void add_lines(Dictionary& dictionary, const std::vector<Line>& lines, const ResultRows& result) {
    const ScopedContext line_memory;
    for (const Line& line : lines) {
        std::vector<std::pair<std::string, SqlValue>> fields;
        for (const Field& field : line.arguments)
            fields.emplace_back(field.column.name, shown_value(dictionary, field, line.depth == 0));
        result.add({{INT4OID, Int32GetDatum(line.depth)},
                    sql_text(from_utf8(line.formula)),
                    json_object(fields),
                    line.span ? SqlValue{TSTZRANGEOID, range_of(*line.span)} : sql_null(TSTZRANGEOID)});
        line_memory.reset();
    }
}

void explain_detection(Stream& stream, const std::string& name, std::int64_t id, const ResultRows& result) {
    CompiledStream compiled = compile_stream(stream);
    const std::size_t index = definition_named(stream, compiled.plan, name);
    const Phenomenon& definition = compiled.plan.phenomena[index];
    check_input_views(stream, compiled.plan.phenomena, index);
    const std::set<std::size_t> current = current_tables(stream, compiled);
    const PartOperands operands = narrow_to(stream, compiled, index);

    BatchContext context(stream, compiled);
    const std::optional<Row> detection = read_detection(context, definition, id);
    if (!detection)
        throw SqlError(ERRCODE_NO_DATA_FOUND,
                       quoted(name) + " has no detection with id " + std::to_string(id),
                       "A later run can withdraw a detection.");
    if (!current.contains(index))
        throw SqlError(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                       "the definition of " + quoted(name) + " has changed since its table was computed",
                       "Call phen_run first.");

    const Engine engine = context.engine(context.plan.divisions[0]);
    Scan scan{{&engine.division},
              floor_to_tick(stream.since, stream.tick),
              stream.query_time,
              stream.query_time,
              std::nullopt};
    const Value entity = definition.entity_column ? detection->key[*definition.entity_column] : no_value;
    if (definition.entity_column)
        scan.entities = {entity};

    Reading reading = read_input(context, scan, open_end, {}).value_or(Reading());
    FactStore& facts = reading.facts.at(0);
    const Past past =
        evaluate_past(engine, facts.take(facts.entity(entity)),
                      read_lower_detections(context, operands, current, scan), stream.query_time);
    const std::vector<Reason> reasons =
        find_reasons(engine, operands, past, detection->key, detection->spans[0], most_reasons);
    const Explanation explanation = explain(engine, reasons, read_rows_behind(context, reasons, scan));

    if (reasons.size() == most_reasons)
        report(WARNING, "the explanation is cut short after " + std::to_string(most_reasons) + " parts");
    if (explanation.lacks_input)
        report(WARNING, "some input behind this detection has been purged or changed", {},
               "The explanation shows what remains, and marks what does not.");
    add_lines(context.dictionary, explanation.lines, result);
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_why_here) {
    using namespace phen;
    const ResultRows result(fcinfo);
    // A run that commits meanwhile must not move the tables away from the clock.
    const FixedSnapshot one_moment;
    Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    const std::string name = text_argument(fcinfo, 1, "name");
    if (PG_ARGISNULL(2))
        throw SqlError(ERRCODE_NULL_VALUE_NOT_ALLOWED, "id cannot be null");
    const Questioning scope(stream, stream.schemas);
    explain_detection(stream, name, PG_GETARG_INT64(2), result);
    PG_RETURN_VOID();
}

// phen_create, phen_alter, phen_retain and phen_drop.
#include "language/names.hpp"

#include "postgres/batch/static_changes.hpp"
#include "postgres/catalogue/detection_table.hpp"
#include "postgres/server/calls.hpp"
#include "postgres/server/times.hpp"
#include "postgres/tracking/lost_objects.hpp"
#include "postgres/tracking/tracking.hpp"

extern "C" {
#include "catalog/namespace.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

constexpr const char* anchor_name = "_detection_ids";
constexpr Duration steps_in_default_window = 10;

void check_name(const std::string& name) {
    if (name.empty())
        throw SqlError(ERRCODE_INVALID_NAME, "a stream's name cannot be empty");
    if (name.size() >= NAMEDATALEN)
        throw SqlError(ERRCODE_NAME_TOO_LONG, "stream name " + quoted(name) + " is too long",
                       "It is also a schema's name, so the limit is " + std::to_string(NAMEDATALEN - 1) +
                           " bytes.");
    if (!OidIsValid(server([&] { return get_namespace_oid(name.c_str(), true); })))
        return;
    if (execute_on_catalogue("SELECT FROM phen_catalog.stream WHERE name = $1 AND anchor <> 0",
                             {sql_text(name)}) > 0)
        throw SqlError(ERRCODE_DUPLICATE_OBJECT, "stream " + quoted(name) + " already exists");
    throw SqlError(ERRCODE_DUPLICATE_SCHEMA, "schema " + quoted(name) + " already exists",
                   "A stream owns the schema of its name, so choose a name that no schema has.");
}

void check_window(Duration step, Duration window) {
    if (step == 0)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "step must be longer than zero");
    if (window < step)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "window_size cannot be shorter than step",
                       "Rows up to window_size - step late cost nothing extra.");
}

// These two give NULL for NULL.
SqlValue follow_changes_argument(FunctionCallInfo fcinfo, int position) {
    return !PG_ARGISNULL(position) ? sql_flag(flag_argument(fcinfo, position)) : sql_null(BOOLOID);
}

SqlValue on_error_argument(FunctionCallInfo fcinfo, int position) {
    if (PG_ARGISNULL(position))
        return sql_null(TEXTOID);
    const std::string choice = text_argument(fcinfo, position, "on_error");
    if (choice != "stop" && choice != "skip")
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "on_error cannot be " + quoted(choice),
                       "It is 'stop' or 'skip'.");
    return sql_text(choice);
}

Oid create_schema(const std::string& name) {
    const std::string schema = quote_name(name);
    const std::string anchor = schema + "." + anchor_name;
    execute("CREATE SCHEMA " + schema);
    execute("COMMENT ON SCHEMA " + schema + " IS 'The detections of a phen stream.'");
    execute("CREATE SEQUENCE " + anchor);
    execute("COMMENT ON SEQUENCE " + anchor +
            " IS 'Gives ids to detections. The stream lasts as long as this does.'");
    return server([&] { return get_relname_relid(anchor_name, get_namespace_oid(name.c_str(), false)); });
}

void drop_stream(const Stream& stream, bool cascade) {
    const std::string hint = "Drop those objects first, or pass cascade => true to drop them too.";
    std::vector<Oid> relations;
    for (const StoredPhenomenon& phenomenon : stream.phenomena) {
        untrack_input(phenomenon.id, phenomenon.tracked_table);
        relations.push_back(phenomenon.relation);
    }
    forget_stream(stream.id);
    const ActingAs owner(stream.owner);
    const std::string behaviour = cascade ? " CASCADE" : "";
    drop_relations(relations, cascade, hint);
    execute_drop("DROP SEQUENCE " + qualified_name(stream.anchor) + behaviour, hint);
    execute_drop("DROP SCHEMA " + quote_name(stream.name) + behaviour, hint);
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_create) {
    using namespace phen;
    const std::string name = text_argument(fcinfo, 0, "stream");
    const std::optional<Duration> step = duration_argument(fcinfo, 1, "step");
    if (!step)
        throw SqlError(ERRCODE_NULL_VALUE_NOT_ALLOWED, "step cannot be null");
    const Duration window =
        duration_argument(fcinfo, 2, "window_size").value_or(steps_in_default_window * *step);
    duration_of(DatumGetIntervalP(sql_interval(window).datum), "window_size");
    const Duration tick = duration_argument(fcinfo, 3, "resolution").value_or(0);
    const Time since = finite_time_argument(fcinfo, 4, "since").value_or(distant_past);
    check_window(*step, window);
    require_current_catalogue(); // or it has fewer arguments
    const SqlValue on_error = on_error_argument(fcinfo, 6);
    check_name(name);

    const Oid anchor = create_schema(name);
    forget_lost_streams(); // one of them may have this name
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.stream (name, anchor, step, window_size, resolution, since, follow_changes,
                                            on_error, format)
           VALUES ($1, $2, $3, $4, $5, $6, coalesce($7, false), coalesce($8, 'stop'), $9))",
        {sql_text(name), sql_relation(anchor), sql_interval(*step), sql_interval(window), sql_interval(tick),
         sql_time_or_null(since), follow_changes_argument(fcinfo, 5), on_error, sql_integer(stored_format)});
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_alter_here) {
    using namespace phen;
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::change);
    const Duration step = duration_argument(fcinfo, 1, "step").value_or(stream.step);
    const Duration window = duration_argument(fcinfo, 2, "window_size").value_or(stream.window);
    check_window(step, window);
    execute_on_catalogue(R"(UPDATE phen_catalog.stream
                            SET (step, window_size, follow_changes, on_error) =
                                ($2, $3, coalesce($4, follow_changes), coalesce($5, on_error))
                            WHERE id = $1)",
                         {sql_integer(stream.id), sql_interval(step), sql_interval(window),
                          follow_changes_argument(fcinfo, 3), on_error_argument(fcinfo, 4)});
    if (!PG_ARGISNULL(3) && !flag_argument(fcinfo, 3))
        for (const StoredPhenomenon& phenomenon : stream.phenomena)
            forget_static_rows(phenomenon);
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_retain_here) {
    using namespace phen;
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::change);
    const std::optional<Duration> keep = duration_argument(fcinfo, 1, "keep");
    execute_on_catalogue("UPDATE phen_catalog.stream SET (keep, purges) = ($2, $3) WHERE id = $1",
                         {sql_integer(stream.id),
                          keep ? SqlValue{INTERVALOID, PG_GETARG_DATUM(1)} : sql_null(INTERVALOID),
                          sql_flag(keep && flag_argument(fcinfo, 2))});
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_drop_here) {
    using namespace phen;
    const std::string name = text_argument(fcinfo, 0, "stream");
    if (flag_argument(fcinfo, 1) && !find_stream(name, Access::change))
        report(NOTICE, "stream " + quoted(name) + " does not exist, skipping");
    else
        drop_stream(open_stream(name, Access::change), flag_argument(fcinfo, 2));
    PG_RETURN_VOID();
}

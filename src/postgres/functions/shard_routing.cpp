// The calls on a stream, in front of those for one server. If the stream is sharded they reach its shards.
#include "language/names.hpp"

#include <algorithm>

#include "postgres/server/calls.hpp"
#include "postgres/shards/shard_tables.hpp"
#include "postgres/shards/shard_update.hpp"

namespace phen {
namespace {

Datum names_sharded_stream(FunctionCallInfo fcinfo) {
    return BoolGetDatum(!PG_ARGISNULL(0) && is_sharded(text_argument(fcinfo, 0, "stream")));
}

std::string stream_name(FunctionCallInfo fcinfo) {
    return text_argument(fcinfo, 0, "stream");
}

Stream open_for_change(FunctionCallInfo fcinfo) {
    Stream stream = open_stream(stream_name(fcinfo), Access::change);
    refuse_transaction_block(stream);
    return stream;
}

void call_here(PGFunction function, FunctionCallInfo fcinfo) {
    server([&] { function(fcinfo); });
}

void detach_as_owner(const Stream& stream) {
    const ActingAs owner(stream.owner);
    detach_detections(stream);
}

// `verb` is SELECT or CALL. `more` are the arguments after the stream.
void call_on_shards(Shards& shards, const char* verb, const char* routine, const Stream& stream,
                    const std::string& more) {
    shards.run([&](const ShardConnection& shard) {
        return verb + (" " + shard.phen(routine)) + "(" + text_constant(stream.name) + more + ")";
    });
}

// Each shard has stopped at its own newest row, where one server would have gone on to the newest of all.
void level_clocks(Shards& shards, const Stream& stream) {
    // The lock that phen_alter takes keeps the workers from moving the clocks meanwhile.
    shards.run("BEGIN");
    call_on_shards(shards, "SELECT", "phen_alter", stream, ", NULL::interval, NULL::interval");
    if (const Time newest = newest_clock(shards, stream); newest != distant_past)
        call_on_shards(shards, "CALL", "phen_run", stream, ", " + time_constant(newest));
    shards.run("COMMIT");
}

// With the caller's own user mapping, so that the shard decides what may be seen.
void relay_rows(ShardConnection& shard, const char* function, const std::string& arguments,
                const std::string& columns, const ResultRows& result) {
    shard.query("SELECT * FROM " + shard.phen(function) + "(" + arguments + ")", columns,
                [&](const SqlRow& row) { result.add(with_columns_of(row)); });
}

} // namespace
} // namespace phen

// Declares NAME, which calls NAME_here unless the stream is sharded. The body for that case follows.
#define PHEN_ROUTED(name)                                                                                    \
    static Datum name##_on_shards(FunctionCallInfo fcinfo);                                                  \
    extern "C" {                                                                                             \
    Datum name##_here(PG_FUNCTION_ARGS);                                                                     \
    PG_FUNCTION_INFO_V1(name);                                                                               \
    PGDLLEXPORT Datum name(PG_FUNCTION_ARGS) {                                                               \
        if (DatumGetBool(phen::enter_cpp(phen::names_sharded_stream, fcinfo)))                               \
            return phen::enter_cpp(name##_on_shards, fcinfo);                                                \
        return name##_here(fcinfo);                                                                          \
    }                                                                                                        \
    }                                                                                                        \
    static Datum name##_on_shards(FunctionCallInfo fcinfo)

PHEN_ROUTED(phen_alter) {
    using namespace phen;
    const Stream stream = open_for_change(fcinfo);
    call_here(phen_alter_here, fcinfo);
    ShardUpdate(stream.name).commit();
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_retain) {
    using namespace phen;
    const Stream stream = open_for_change(fcinfo);
    call_here(phen_retain_here, fcinfo);
    ShardUpdate(stream.name).commit();
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_drop) {
    using namespace phen;
    const Stream stream = open_for_change(fcinfo);
    const Sharding sharding = read_sharding(stream);
    detach_as_owner(stream);
    call_here(phen_drop_here, fcinfo);
    drop_parts(stream, sharding, flag_argument(fcinfo, 2));
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_define) {
    using namespace phen;
    const Stream stream = open_for_change(fcinfo);
    detach_as_owner(stream);
    {
        // It would warn that foreign partitions cannot be tracked, though the shards track them.
        const ScopedSettings quiet;
        ScopedSettings::set("client_min_messages", "error");
        call_here(phen_define_here, fcinfo);
    }
    ShardUpdate update(stream.name);
    const std::string given = to_utf8(text_argument(fcinfo, 1, "definitions"));
    for (const Diagnostic& warning : update.plan.warnings)
        if (given.find(*warning.place.source) != std::string::npos) {
            const SqlError located = located_error(ERRCODE_WARNING, warning);
            report(WARNING, located.message, located.hint, located.detail);
        }
    update.commit();
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_undefine) {
    using namespace phen;
    const Stream stream = open_for_change(fcinfo);
    detach_as_owner(stream);
    call_here(phen_undefine_here, fcinfo);
    ShardUpdate(stream.name, flag_argument(fcinfo, 2)).commit();
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_run) {
    using namespace phen;
    const std::optional<Time> until = finite_time_argument(fcinfo, 1, "until");
    ShardUpdate update(open_for_change(fcinfo).name);
    update.commit();
    call_on_shards(update.shards(), "CALL", "phen_run", update.stream, ", " + time_constant(until));
    if (!until)
        level_clocks(update.shards(), update.stream);
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_refresh) {
    using namespace phen;
    const std::optional<Time> since =
        PG_ARGISNULL(1) ? std::nullopt : std::optional(DatumGetInt64(PG_GETARG_DATUM(1)));
    ShardUpdate update(open_for_change(fcinfo).name);
    update.commit();
    call_on_shards(update.shards(), "CALL", "phen_refresh", update.stream, ", " + time_constant(since));
    PG_RETURN_VOID();
}

// In one transaction on each shard, so that none goes back if another refuses.
PHEN_ROUTED(phen_rewind) {
    using namespace phen;
    const std::optional<Time> until = finite_time_argument(fcinfo, 1, "until");
    ShardUpdate update(open_for_change(fcinfo).name);
    call_on_shards(update.shards(), "CALL", "phen_rewind", update.stream, ", " + time_constant(until));
    update.commit();
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_schedule) {
    using namespace phen;
    const std::string settings = ", " + interval_constant(duration_argument(fcinfo, 1, "every")) + ", " +
                                 text_constant(text_argument(fcinfo, 2, "clock"));
    ShardUpdate update(open_for_change(fcinfo).name);
    call_on_shards(update.shards(), "SELECT", "phen_schedule", update.stream, settings);
    for (ShardConnection& shard : update.shards())
        if (const std::optional<std::string> advice =
                shard.value("SELECT last_error FROM " + shard.phen("phen_streams") + " WHERE stream = " +
                            sql_literal(update.stream.name) + " AND status LIKE 'not preloaded%'"))
            report(WARNING,
                   "shard " + quoted(shard.server_name) +
                       " will not run until phen is in shared_preload_libraries",
                   *advice);
    update.commit();
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_unschedule) {
    using namespace phen;
    const Stream stream = open_for_change(fcinfo);
    const ActingAs owner(stream.owner);
    Shards shards(read_sharding(stream));
    for (ShardConnection& shard : shards)
        require_part(shard, stream);
    call_on_shards(shards, "SELECT", "phen_unschedule", stream, {});
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_pending) {
    using namespace phen;
    const ResultRows result(fcinfo);
    const Stream stream = open_stream(stream_name(fcinfo), Access::read);
    for (ShardConnection& shard : Shards(read_sharding(stream)))
        relay_rows(shard, "phen_pending", text_constant(stream.name), "a text, b jsonb, c timestamptz",
                   result);
    PG_RETURN_VOID();
}

PHEN_ROUTED(phen_why) {
    using namespace phen;
    const Stream stream = open_stream(stream_name(fcinfo), Access::read);
    const std::vector<std::string> servers = read_sharding(stream).servers;
    const std::string name = text_argument(fcinfo, 1, "name");
    if (PG_ARGISNULL(2))
        throw SqlError(ERRCODE_NULL_VALUE_NOT_ALLOWED, "id cannot be null");
    // Any shard can say that an id is unknown.
    const std::int64_t id = PG_GETARG_INT64(2);
    const auto number =
        static_cast<int>(std::clamp<std::int64_t>(id / ids_per_shard, 1, std::ssize(servers)));
    ShardConnection shard(servers.at(number - 1), number);
    relay_rows(shard, "phen_why",
               text_constant(stream.name) + ", " + text_constant(name) + ", '" + std::to_string(id) +
                   "'::bigint",
               "a integer, b text, c jsonb, d tstzrange", ResultRows(fcinfo));
    PG_RETURN_VOID();
}

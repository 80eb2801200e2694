// phen_shard and phen_shard_execute, and how the shards' states reach phen_shards.
#include "language/names.hpp"

#include <algorithm>

#include "postgres/server/calls.hpp"
#include "postgres/shards/shard_tables.hpp"
#include "postgres/shards/shard_update.hpp"
#include "postgres/worker/schedule.hpp"

extern "C" {
#include "access/xact.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/resowner.h"
}

namespace phen {
namespace {

void check_unused(const Stream& stream) {
    if (stream.has_run() || read_schedule(stream.id))
        throw SqlError(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                       "stream " + quoted(stream.name) + " has run or is scheduled on this server",
                       "Shard a stream before its first run, and schedule it afterwards.");
}

void check_servers(const std::vector<std::string>& servers, const std::vector<std::string>& before) {
    if (servers.empty() || servers.size() > max_shards)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE,
                       "a stream needs from 1 to " + std::to_string(max_shards) + " servers");
    if (!before.empty() && servers.size() != before.size())
        throw SqlError(ERRCODE_FEATURE_NOT_SUPPORTED, "the number of shards cannot change",
                       "Make a new source and stream, and copy the input.");
    for (const std::string& name : servers) {
        find_shard_server(name);
        if (std::ranges::count(servers, name) > 1)
            throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "server " + quoted(name) + " is given twice");
    }
}

// An extension that builds on phen may have views to spread as well. It says so by having this function.
void tell_extensions(const Stream& stream) {
    const ActingAs owner(stream.owner);
    std::vector<std::string> schemas;
    execute(R"(SELECT p.pronamespace::regnamespace::text FROM pg_proc p
               JOIN pg_depend member ON member.classid = p.tableoid AND member.objid = p.oid AND member.deptype = 'e'
               JOIN pg_depend need ON need.classid = member.refclassid AND need.objid = member.refobjid
               JOIN pg_extension e ON e.tableoid = need.refclassid AND e.oid = need.refobjid
               WHERE p.proname = 'after_phen_shard' AND e.extname = 'phen' ORDER BY 1)",
            {}, [&](const SqlRow& row) { schemas.push_back(row.text(0)); });
    for (const std::string& schema : schemas)
        execute("SELECT " + schema + ".after_phen_shard($1)", {sql_text(stream.name)});
}

// Returns the error, if `action` raises one other than a cancellation.
std::optional<std::string> attempt(const std::function<void()>& action) {
    MemoryContext context = CurrentMemoryContext;
    ResourceOwner resources = CurrentResourceOwner;
    const auto finish = [&](void (*end_subtransaction)()) {
        server(end_subtransaction);
        MemoryContextSwitchTo(context);
        CurrentResourceOwner = resources;
    };
    server([] { BeginInternalSubTransaction(nullptr); });
    try {
        action();
    } catch (const SqlError& error) {
        finish(RollbackAndReleaseCurrentSubTransaction);
        return error.message;
    } catch (const ServerError& error) {
        finish(RollbackAndReleaseCurrentSubTransaction);
        if (error.data->sqlerrcode == ERRCODE_QUERY_CANCELED)
            throw;
        return error.what() + (error.data->detail != nullptr ? std::string(". ") + error.data->detail : "");
    } catch (...) {
        finish(RollbackAndReleaseCurrentSubTransaction);
        throw;
    }
    finish(ReleaseCurrentSubTransaction);
    return std::nullopt;
}

void add_status(const Stream& stream, const std::string& server_name, int number, const ResultRows& result) {
    const SqlValues shard{{INT4OID, Int32GetDatum(number)}, sql_text(server_name)};
    const std::optional<std::string> failure = attempt([&] {
        // As a view would, this uses its owner's user mapping.
        const ActingAs owner(stream.owner);
        ShardConnection connection(server_name, number);
        require_part(connection, stream);
        if (const std::vector<std::string> tables = tables_detached_from(stream, server_name);
            !tables.empty())
            throw connection.error(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                                   "its rows are missing from " + comma_separated(tables) +
                                       " until phen_shard makes the foreign tables again");
        connection.query("SELECT query_time, status, last_error, every, clock FROM " +
                             connection.phen("phen_streams") + " WHERE stream = " + sql_literal(stream.name),
                         "a timestamptz, b text, c text, d interval, e text",
                         [&](const SqlRow& row) { result.add(with_columns_of(row, shard)); });
    });
    if (failure)
        result.add({shard[0], shard[1], sql_null(TIMESTAMPTZOID), sql_text("unavailable"), sql_text(*failure),
                    sql_null(INTERVALOID), sql_null(TEXTOID)});
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_shard) {
    using namespace phen;
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::change);
    const auto servers = names_argument(fcinfo, 1, "servers");
    Sharding sharding = servers ? find_sharding(stream).value_or(Sharding()) : read_sharding(stream);
    refuse_transaction_block(stream);
    if (stream.has_subscribers)
        throw SqlError(ERRCODE_FEATURE_NOT_SUPPORTED,
                       "stream " + quoted(stream.name) + " has subscribers, so it cannot be sharded",
                       "Call phen_unsubscribe, and afterwards subscribe on each shard.");
    if (sharding.servers.empty())
        check_unused(stream);
    if (servers) {
        check_servers(*servers, sharding.servers);
        sharding.servers = *servers;
    }
    sharding.leave_out = names_argument(fcinfo, 2, "leave_out").value_or(sharding.leave_out);
    store_sharding(stream, sharding);
    ShardUpdate(stream.name).commit();
    tell_extensions(stream);
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_shard_execute) {
    using namespace phen;
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::change);
    const std::string command = text_argument(fcinfo, 1, "command");
    const Sharding sharding = read_sharding(stream);
    refuse_transaction_block(stream);
    const std::string callers_path = callers_schemas();
    const ActingAs owner(stream.owner);
    Shards shards(sharding);
    shards.run("BEGIN");
    use_search_path(callers_path, {}, shards);
    // EXECUTE takes any number of statements and any result, but no COMMIT.
    shards.run("DO " + sql_literal("BEGIN EXECUTE " + sql_literal(command) + "; END"));
    shards.run("COMMIT");
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_gather_view) {
    using namespace phen;
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::change);
    const std::string name = text_argument(fcinfo, 1, "view");
    const Oid view = server([&] { return get_relname_relid(name.c_str(), stream.schema); });
    if (!OidIsValid(view))
        throw SqlError(ERRCODE_UNDEFINED_TABLE,
                       "stream " + quoted(stream.name) + " has no view " + quoted(name));
    const ActingAs owner(stream.owner);
    return sql_text(gather_view(read_sharding(stream), view)).datum;
}

PHEN_FUNCTION(phen_shard_status) {
    using namespace phen;
    const ResultRows result(fcinfo);
    Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    std::vector<std::string> servers;
    execute_on_catalogue("SELECT name_on_shards, servers FROM phen_catalog.sharding WHERE stream_id = $1",
                         {sql_integer(stream.id)}, [&](const SqlRow& row) {
                             stream.name = row.text(0);
                             servers = row.texts(1);
                         });
    int number = 0;
    for (const std::string& server_name : servers)
        add_status(stream, server_name, ++number, result);
    PG_RETURN_VOID();
}

#include "language/names.hpp"

#include <algorithm>

#include "postgres/server/roles.hpp"
#include "postgres/shards/shard_connection.hpp"

extern "C" {
#include "foreign/foreign.h"
#include "storage/latch.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"
}

namespace phen {
namespace {

std::string find_dblink() {
    std::string schema;
    execute("SELECT extnamespace::pg_catalog.regnamespace::pg_catalog.text FROM pg_catalog.pg_extension"
            " WHERE extname OPERATOR(pg_catalog.=) 'dblink'",
            {}, [&](const SqlRow& row) { schema = row.text(0); });
    if (schema.empty())
        throw SqlError(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE, "shards need the extension \"dblink\"",
                       "Run CREATE EXTENSION dblink on the coordinator.");
    return schema;
}

PGFunction dblink_function(const char* name) {
    return server([&] {
        return reinterpret_cast<PGFunction>(load_external_function("$libdir/dblink", name, true, nullptr));
    });
}

} // namespace

std::string sql_literal(const std::string& text) {
    return server([&] { return quote_literal_cstr(text.c_str()); });
}

Oid find_shard_server(const std::string& name) {
    const ForeignServer* found = server([&] { return GetForeignServerByName(name.c_str(), true); });
    // dblink would take any other name for a connection string.
    if (found == nullptr || name != found->servername)
        throw SqlError(ERRCODE_UNDEFINED_OBJECT, "server " + quoted(name) + " does not exist",
                       "CREATE SERVER makes one. If it was renamed, give phen_shard the present names.");
    if (std::string_view(server([&] { return GetForeignDataWrapper(found->fdwid)->fdwname; })) !=
        "postgres_fdw")
        throw SqlError(ERRCODE_WRONG_OBJECT_TYPE, "server " + quoted(name) + " does not use postgres_fdw");
    return found->serverid;
}

ShardConnection::ShardConnection(std::string name, int shard_number, Unopened /*unused*/)
    : server_name(std::move(name)), number(shard_number), dblink_schema(find_dblink()),
      cancel(dblink_function("dblink_cancel_query")), disconnect(dblink_function("dblink_disconnect")) {
    static std::uint64_t opened = 0;
    handle = "phen " + std::to_string(++opened);
}

// It delegates, so that the destructor runs if the body throws.
ShardConnection::ShardConnection(std::string name, int shard_number)
    : ShardConnection(std::move(name), shard_number, Unopened{}) {
    find_shard_server(server_name);
    is_open = true;
    call_dblink("SELECT " + dblink_schema + ".dblink_connect($1, $2)", {sql_text(server_name)}, {});
    run(R"(SELECT pg_catalog.set_config(name, value, false)
           FROM (VALUES ('search_path', 'pg_catalog, pg_temp'), ('client_min_messages', 'error'),
                        ('default_transaction_isolation', 'read committed'), ('DateStyle', 'ISO, YMD'),
                        ('IntervalStyle', 'postgres'), ('standard_conforming_strings', 'on'),
                        ('array_nulls', 'on'), ('quote_all_identifiers', 'off')) s (name, value))");
    query(std::string("SELECT extnamespace::regnamespace, ") + database_identity +
              " FROM pg_extension WHERE extname = 'phen'",
          "a text, b text", [&](const SqlRow& row) {
              phen_schema = row.text(0);
              identity = row.text(1);
          });
    if (phen_schema.empty())
        throw error(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE, "extension \"phen\" is not installed",
                    "Run CREATE EXTENSION phen there.");
}

// dblink's sessions outlast an error, and this one may have the rights of a stream's owner. No SQL can run
// while an error unwinds, hence the direct calls.
ShardConnection::~ShardConnection() {
    for (const PGFunction step : {is_busy ? cancel : nullptr, is_open ? disconnect : nullptr})
        try {
            if (step != nullptr)
                server([&] { DirectFunctionCall1(step, CStringGetTextDatum(handle.c_str())); });
        } catch (const ServerError&) { // it never connected
        }
}

SqlError ShardConnection::error(int sqlstate, const std::string& message, std::string hint,
                                std::string detail) const {
    return {sqlstate, "shard " + quoted(server_name) + ": " + message, std::move(hint), std::move(detail)};
}

std::uint64_t ShardConnection::call_dblink(const std::string& sql, const SqlValues& arguments,
                                           const RowVisitor& visit) {
    const ScopedContext memory;
    SqlValues all{sql_text(handle)};
    all.insert(all.end(), arguments.begin(), arguments.end());
    try {
        return execute(sql, all, visit);
    } catch (const ServerError& raised) {
        const std::string message = error(raised.data->sqlerrcode, raised.what()).message;
        raised.data->message =
            server([&] { return MemoryContextStrdup(GetMemoryChunkContext(raised.data), message.c_str()); });
        raised.data->context = nullptr; // it names only the calls of dblink
        throw;
    }
}

void ShardConnection::send(const std::string& sql) {
    const ScopedContext memory;
    is_busy = true;
    bool is_sent = false;
    call_dblink("SELECT " + dblink_schema + ".dblink_send_query($1, $2)", {sql_text(sql)},
                [&](const SqlRow& row) { is_sent = row.integer(0) != 0; });
    if (!is_sent)
        throw error(ERRCODE_CONNECTION_FAILURE, "the connection was lost");
}

// dblink's own wait cannot be cancelled, and it does not show its socket.
void ShardConnection::wait_for_answer() {
    constexpr long reads_between_naps = 32; // each takes only a few kilobytes of a long answer
    constexpr long naps_per_millisecond = 4;
    constexpr long longest_nap = 50;
    const PGFunction read_more = dblink_function("dblink_is_busy");
    const ScopedContext memory;
    const Datum name = sql_text(handle).datum;
    const ScopedContext scratch;
    server([&] {
        for (long reads = 1; DatumGetInt32(DirectFunctionCall1(read_more, name)) != 0; ++reads) {
            if (reads % reads_between_naps != 0)
                continue;
            scratch.reset();
            WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH,
                      std::min(1 + reads / reads_between_naps / naps_per_millisecond, longest_nap),
                      PG_WAIT_EXTENSION);
            ResetLatch(MyLatch);
            CHECK_FOR_INTERRUPTS();
        }
    });
}

std::uint64_t ShardConnection::receive(const std::string& columns, const RowVisitor& visit) {
    const std::string fetch = "SELECT * FROM " + dblink_schema + ".dblink_get_result($1) r (" + columns + ")";
    wait_for_answer();
    is_busy = false;
    // The visitor relies on the columns' types, so no type of the caller's may stand in for one.
    const ScopedSettings scope;
    ScopedSettings::set("search_path", "pg_catalog, pg_temp");
    const std::uint64_t rows = call_dblink(fetch, {}, visit);
    call_dblink(fetch, {}, {}); // the end of the results
    return rows;
}

std::uint64_t ShardConnection::query(const std::string& sql, const std::string& columns,
                                     const RowVisitor& visit) {
    send(sql);
    return receive(columns, visit);
}

std::optional<std::string> ShardConnection::value(const std::string& sql) {
    std::optional<std::string> found;
    query(sql, "a text", [&](const SqlRow& row) {
        if (!row.nulls[0])
            found = row.text(0);
    });
    return found;
}

} // namespace phen

// A session on one shard, through dblink and the present role's user mapping. postgres_fdw's own sessions
// cannot call functions, and are REPEATABLE READ, in which a change would fail whenever a worker was running.
#pragma once

#include "postgres/server/sql.hpp"

namespace phen {

std::string sql_literal(const std::string& text);

// Refuses a name that is not a postgres_fdw server's.
Oid find_shard_server(const std::string& name);

// Tells apart any two databases on any two servers.
inline constexpr const char* database_identity =
    "pg_catalog.concat(extract(epoch FROM pg_catalog.pg_postmaster_start_time()), ' ', "
    "pg_catalog.current_database())";

// Errors name the shard. Closing it cancels the statement under way, and rolls back what is not committed.
class ShardConnection {
public:
    ShardConnection(std::string name, int shard_number);
    ~ShardConnection();
    ShardConnection(const ShardConnection&) = delete;
    ShardConnection& operator=(const ShardConnection&) = delete;

    // Each takes a single statement. `columns` declares its result, as in "a text, b integer".
    void send(const std::string& sql);
    std::uint64_t receive(const std::string& columns = "a text", const RowVisitor& visit = {});
    std::uint64_t query(const std::string& sql, const std::string& columns, const RowVisitor& visit);
    void run(const std::string& sql) { query(sql, "a text", {}); }
    std::optional<std::string> value(const std::string& sql);

    // The qualified name of one of phen's objects there.
    std::string phen(const char* object) const { return phen_schema + "." + object; }

    SqlError error(int sqlstate, const std::string& message, std::string hint = {},
                   std::string detail = {}) const;

    const std::string server_name;
    const int number; // from 1
    std::string identity;

private:
    struct Unopened {};
    ShardConnection(std::string name, int shard_number, Unopened /*unused*/);

    std::uint64_t call_dblink(const std::string& sql, const SqlValues& arguments, const RowVisitor& visit);
    void wait_for_answer();

    std::string dblink_schema;
    std::string handle;
    std::string phen_schema;
    PGFunction cancel = nullptr;
    PGFunction disconnect = nullptr;
    bool is_open = false;
    bool is_busy = false;
};

} // namespace phen

#include <algorithm>

#include "postgres/shards/shard_columns.hpp"
#include "postgres/shards/shard_tables.hpp"

extern "C" {
#include "catalog/pg_class.h"
#include "commands/defrem.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

constexpr const char* foreign_comment = " IS 'The rows that one shard holds.'";

std::string schema_name(Oid relation) {
    return server([&] { return get_namespace_name(get_rel_namespace(relation)); });
}

std::string relation_name(Oid relation) {
    return server([&] { return get_rel_name(relation); });
}

std::vector<Oid> detection_tables(const Stream& stream) {
    std::vector<Oid> tables;
    for (const StoredPhenomenon& stored : stream.phenomena)
        if (server([&] { return get_rel_relkind(stored.relation); }) == RELKIND_RELATION)
            tables.push_back(stored.relation);
    return tables;
}

struct Children {
    std::vector<std::string> tables;
    std::vector<std::string> servers;
};

Children foreign_children(Oid table) {
    Children children;
    execute(R"(SELECT f.ftrelid::regclass::text, s.srvname FROM pg_inherits i
               JOIN pg_foreign_table f ON f.ftrelid = i.inhrelid JOIN pg_foreign_server s ON s.oid = f.ftserver
               WHERE i.inhparent = $1)",
            {sql_relation(table)}, [&](const SqlRow& row) {
                children.tables.push_back(row.text(0));
                children.servers.push_back(row.text(1));
            });
    return children;
}

void drop_children(const Children& children) {
    if (!children.tables.empty())
        execute("DROP FOREIGN TABLE " + comma_separated(children.tables));
}

void attach(Oid table, const Sharding& sharding) {
    const std::string parent = qualified_name(table);
    // It also stops a run that began before the stream was sharded.
    if (execute("SELECT FROM pg_constraint WHERE conrelid = $1 AND conname = 'rows_are_on_the_shards'",
                {sql_relation(table)}) == 0)
        execute("ALTER TABLE " + parent + " ADD CONSTRAINT rows_are_on_the_shards CHECK (false) NO INHERIT");
    int number = 0;
    for (const std::string& server_name : sharding.servers) {
        const std::string child = foreign_name(table, ++number);
        // The check lets a filter on id leave the other shards alone.
        execute("CREATE FOREIGN TABLE " + child + " (CHECK (id >= " + std::to_string(number * ids_per_shard) +
                " AND id < " + std::to_string((number + 1) * ids_per_shard) + ")) INHERITS (" + parent +
                ") " + foreign_clause(server_name, table, false));
        execute("COMMENT ON FOREIGN TABLE " + child + foreign_comment);
    }
}

} // namespace

std::string foreign_clause(const std::string& server_name, Oid relation, bool is_written) {
    std::vector<std::string> options{"schema_name " + sql_literal(schema_name(relation)),
                                     "table_name " + sql_literal(relation_name(relation))};
    if (!is_written)
        options.emplace_back("updatable 'false', truncatable 'false'");
    // A table's options override its server's, so these are given only where the server has none.
    execute(R"(SELECT format('%s %L', name, value)
               FROM (VALUES ('async_capable', 'true'), ('fetch_size', '5000'), ('batch_size', '1000')) o (name, value)
               WHERE name NOT IN (SELECT option_name FROM pg_foreign_server, pg_options_to_table(srvoptions)
                                  WHERE srvname = $1))",
            {sql_text(server_name)}, [&](const SqlRow& row) { options.push_back(row.text(0)); });
    return "SERVER " + quote_name(server_name) + " OPTIONS (" + comma_separated(options) + ")";
}

// No definition's name starts with an underscore.
std::string foreign_name(Oid relation, int shard_number) {
    const std::string stem = "_" + relation_name(relation);
    const std::string label = "shard_" + std::to_string(shard_number);
    return quote_name(schema_name(relation)) + "." + quote_name(server([&] {
               return ChooseRelationName(stem.c_str(), nullptr, label.c_str(), get_rel_namespace(relation),
                                         false);
           }));
}

void attach_detections(const Stream& stream, const Sharding& sharding) {
    for (const Oid table : detection_tables(stream))
        if (const Children children = foreign_children(table);
            !std::ranges::is_permutation(children.servers, sharding.servers)) {
            drop_children(children);
            attach(table, sharding);
        }
}

void detach_detections(const Stream& stream) {
    for (const Oid table : detection_tables(stream))
        drop_children(foreign_children(table));
}

std::vector<std::string> tables_detached_from(const Stream& stream, const std::string& server_name) {
    std::vector<std::string> names;
    for (const Oid table : detection_tables(stream))
        if (std::ranges::count(foreign_children(table).servers, server_name) == 0)
            names.push_back(qualified_name(table));
    return names;
}

std::string gather_view(const Sharding& sharding, Oid view) {
    std::string query;
    int number = 0;
    for (const std::string& server_name : sharding.servers) {
        std::string table;
        execute(R"(SELECT c.oid::regclass::text FROM pg_class v
                   JOIN pg_class c ON c.relnamespace = v.relnamespace AND c.relowner = v.relowner
                   JOIN pg_foreign_table f ON f.ftrelid = c.oid JOIN pg_foreign_server s ON s.oid = f.ftserver
                   WHERE v.oid = $1 AND s.srvname = $2 AND 'table_name=' || v.relname = ANY (f.ftoptions)
                     AND starts_with(c.relname, '_'))",
                {sql_relation(view), sql_text(server_name)}, [&](const SqlRow& row) { table = row.text(0); });
        ++number;
        if (table.empty()) {
            table = foreign_name(view, number);
            execute("CREATE FOREIGN TABLE " + table + " " + column_list(readable_columns(view)) + " " +
                    foreign_clause(server_name, view, false));
            execute("COMMENT ON FOREIGN TABLE " + table + foreign_comment);
        }
        query += (query.empty() ? "TABLE " : " UNION ALL TABLE ") + table;
    }
    return query;
}

} // namespace phen

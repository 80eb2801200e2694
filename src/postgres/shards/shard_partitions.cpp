#include "language/names.hpp"

#include "postgres/shards/shard_columns.hpp"
#include "postgres/shards/shard_partitions.hpp"
#include "postgres/shards/shard_tables.hpp"

extern "C" {
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

// As pg_get_expr spells it.
std::string bound_of(const ShardConnection& shard, const Sharding& sharding) {
    return "FOR VALUES WITH (modulus " + std::to_string(sharding.servers.size()) + ", remainder " +
           std::to_string(shard.number - 1) + ")";
}

// The shard's table is partitioned as the coordinator's is, but has its own partition alone. So it refuses
// other shards' rows, even from a feed that writes to it directly.
void create_on_shard(Oid table, const std::string& key, const std::string& bound, ShardConnection& shard) {
    const std::string name = qualified_name(table);
    const std::string schema = server([&] { return get_namespace_name(get_rel_namespace(table)); });
    if (!shard.value("SELECT oid FROM pg_namespace WHERE nspname = " + sql_literal(schema)))
        shard.run("CREATE SCHEMA " + quote_name(schema));
    shard.run("CREATE TABLE " + name + " " + column_list(readable_columns(table), true) + " PARTITION BY " +
              key);
    std::vector<std::string> indexes;
    execute("SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = $1 ORDER BY indexrelid",
            {sql_relation(table)}, [&](const SqlRow& row) { indexes.push_back(row.text(0)); });
    for (const std::string& index : indexes)
        shard.run(index);
    shard.run("CREATE TABLE " + foreign_name(table, shard.number) + " PARTITION OF " + name + " " + bound);
}

void check_on_shard(Oid table, const std::string& key, const std::string& bound, ShardConnection& shard) {
    const std::string name = qualified_name(table);
    const std::optional<std::string> found =
        shard.value("SELECT pg_get_partkeydef(inhparent) || string_agg(pg_get_expr(relpartbound, oid), '')"
                    " FROM pg_inherits JOIN pg_class ON oid = inhrelid WHERE inhparent = to_regclass(" +
                    sql_literal(name) + ") GROUP BY inhparent");
    if (found != key + bound)
        throw shard.error(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                          "table " + name + " is missing, or may hold the rows of other shards",
                          "It must be PARTITION BY " + key + ", with the one partition " + bound + ".");
}

void check_partition(Oid table, const std::string& bound, const ShardConnection& shard) {
    if (execute(R"(SELECT FROM pg_class p JOIN pg_namespace n ON n.oid = p.relnamespace
                   JOIN pg_inherits i ON i.inhparent = p.oid JOIN pg_class c ON c.oid = i.inhrelid
                   JOIN pg_foreign_table f ON f.ftrelid = c.oid JOIN pg_foreign_server s ON s.oid = f.ftserver
                   WHERE p.oid = $1 AND s.srvname = $2 AND pg_get_expr(c.relpartbound, c.oid) = $3
                     AND f.ftoptions @> ARRAY['schema_name=' || n.nspname, 'table_name=' || p.relname]::text[]
                     AND NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attfdwoptions <> '{}'))",
                {sql_relation(table), sql_text(shard.server_name), sql_text(bound)}) == 0)
        throw SqlError(
            ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
            "the partitions of " + qualified_name(table) + " do not match the shards",
            "Give the servers in the order of the remainders, or start from a table with no partitions.",
            "The partition " + bound + " must be a foreign table on server " + quoted(shard.server_name) +
                ", over a table of the same name and columns.");
}

} // namespace

std::optional<HashKey> hash_key_of(Oid table) {
    std::optional<HashKey> key;
    execute(R"(SELECT a.attname, format_type(a.atttypid, NULL), o.opcfamily,
                      CASE WHEN NOT c.collisdeterministic THEN c.oid END
               FROM pg_partitioned_table p
               JOIN pg_attribute a ON a.attrelid = p.partrelid AND a.attnum = p.partattrs[0]
               JOIN pg_opclass o ON o.oid = p.partclass[0]
               LEFT JOIN pg_collation c ON c.oid = a.attcollation
               WHERE p.partrelid = $1 AND p.partstrat = 'h' AND p.partnatts = 1 AND o.opcdefault
                 AND p.partcollation[0] = a.attcollation)",
            {sql_relation(table)},
            [&](const SqlRow& row) { key = HashKey{row.text(0), row.text(1), row.oid(2), row.oid(3)}; });
    return key;
}

void ensure_partitions(Oid table, const Sharding& sharding, Shards& shards) {
    const std::string name = qualified_name(table);
    std::string key;
    bool is_new = false;
    execute("SELECT pg_get_partkeydef($1), NOT EXISTS (SELECT FROM pg_inherits WHERE inhparent = $1)",
            {sql_relation(table)}, [&](const SqlRow& row) {
                key = row.text(0);
                is_new = DatumGetBool(row.values[1]);
            });
    for (ShardConnection& shard : shards) {
        const std::string bound = bound_of(shard, sharding);
        if (is_new) {
            if (!shard.value("SELECT to_regclass(" + sql_literal(name) + ")"))
                create_on_shard(table, key, bound, shard);
            execute("CREATE FOREIGN TABLE " + foreign_name(table, shard.number) + " PARTITION OF " + name +
                    " " + bound + " " + foreign_clause(shard.server_name, table, true));
        }
        check_partition(table, bound, shard);
        check_on_shard(table, key, bound, shard);
    }
}

} // namespace phen

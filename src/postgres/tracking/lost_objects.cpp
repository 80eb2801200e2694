#include "postgres/tracking/lost_objects.hpp"

#include <map>
#include <span>

#include "postgres/catalogue/feed.hpp"
#include "postgres/tracking/tracking.hpp"

extern "C" {
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

// Each input's id, with the table that has its triggers.
using TrackedTables = std::vector<std::pair<std::int64_t, Oid>>;

struct LostStream {
    bool was_left_out = false; // of a dump
    TrackedTables inputs;
};

void untrack_all(const TrackedTables& inputs) {
    for (const auto& [id, table] : inputs)
        untrack_input(id, table);
}

// Takes all the locks that dropping the triggers needs, or none.
bool try_lock_sources(const TrackedTables& inputs) {
    std::vector<Oid> tables;
    for (const auto& input : inputs)
        if (OidIsValid(input.second))
            tables.push_back(input.second);
    for (std::size_t next = 0; next < tables.size(); ++next) {
        const Oid table = tables[next];
        if (!server([&] { return ConditionalLockRelationOid(table, AccessExclusiveLock); })) {
            for (const Oid held : std::span(tables).first(next))
                server([&] { UnlockRelationOid(held, AccessExclusiveLock); });
            return false;
        }
        const List* partitions = server([&] {
            return get_rel_relkind(table) == RELKIND_PARTITIONED_TABLE
                       ? find_inheritance_children(table, NoLock)
                       : NIL;
        });
        for (int i = 0; i < list_length(partitions); ++i)
            tables.push_back(list_nth_oid(partitions, i));
    }
    return true;
}

// The new name is longer than any schema's.
void free_name(std::int64_t stream) {
    execute_on_catalogue("UPDATE phen_catalog.stream SET name = rpad(id::text, $2::integer) WHERE id = $1 "
                         "AND length(name) < $2",
                         {sql_integer(stream), sql_integer(NAMEDATALEN)});
}

} // namespace

void forget_dropped_relations() {
    TrackedTables inputs;
    std::vector<std::pair<std::int64_t, std::string>> tables;
    execute_on_catalogue(
        R"(WITH lost AS (SELECT id, tracked_table FROM phen_catalog.phenomenon p
                         WHERE relation <> 0 AND NOT EXISTS (SELECT FROM pg_class WHERE oid = p.relation))
           UPDATE phen_catalog.phenomenon p SET relation = NULL, computed_as = NULL, tracked_table = NULL
           FROM lost WHERE p.id = lost.id RETURNING p.id, lost.tracked_table, p.is_input, p.stream_id, p.name)",
        {}, [&](const SqlRow& row) {
            inputs.emplace_back(row.integer(0), row.oid(1));
            if (!row.flag(2))
                tables.emplace_back(row.integer(3), row.text(4));
        });
    if (catalogue_is_current())
        for (const auto& [stream, name] : tables)
            note_lost_table(stream, name);
    untrack_all(inputs);
}

void forget_lost_streams() {
    std::map<std::int64_t, LostStream> streams;
    // After a restore any session may come upon the same stream, and one is enough.
    execute_on_catalogue(
        R"(SELECT s.id, s.anchor, p.id, p.tracked_table
           FROM phen_catalog.stream s LEFT JOIN phen_catalog.phenomenon p ON p.stream_id = s.id
           WHERE NOT EXISTS (SELECT FROM pg_class WHERE oid = s.anchor) FOR UPDATE OF s SKIP LOCKED)",
        {}, [&](const SqlRow& row) {
            LostStream& stream = streams[row.integer(0)];
            stream.was_left_out = !OidIsValid(row.oid(1));
            stream.inputs.emplace_back(row.integer(2), row.oid(3));
        });
    for (const auto& [id, stream] : streams) {
        // A command that has nothing to do with the stream must not queue for its sources, with their feed
        // behind it. A later one will find them free.
        if (stream.was_left_out && !try_lock_sources(stream.inputs)) {
            free_name(id);
            continue;
        }
        untrack_all(stream.inputs);
        forget_stream(id);
    }
}

void mark_detached_partitions() {
    const std::string detached = R"( phen_catalog.phenomenon p
        WHERE p.id = k.input_id AND k.partition <> 0 AND k.partition IS DISTINCT FROM p.tracked_table
          AND NOT EXISTS (SELECT FROM pg_partition_ancestors(k.partition) a WHERE a.relid = p.tracked_table))";
    execute_on_catalogue((catalogue_is_current()
                              ? "UPDATE phen_catalog.known_partition k SET partition = 0::oid FROM"
                              : "DELETE FROM phen_catalog.known_partition k USING") +
                         detached);
}

} // namespace phen

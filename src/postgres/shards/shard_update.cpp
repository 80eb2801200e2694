#include "language/names.hpp"

#include <algorithm>

#include "postgres/shards/shard_partitions.hpp"
#include "postgres/shards/shard_tables.hpp"
#include "postgres/shards/shard_update.hpp"
#include "postgres/tracking/tracking.hpp"

extern "C" Datum phen_undefine_here(PG_FUNCTION_ARGS);

namespace phen {
namespace {

void undefine_here(const Stream& stream, const std::vector<std::string>& names) {
    detach_detections(stream);
    for (const std::string& name : names) {
        report(NOTICE, "leaving out " + quoted(name) + ", which cannot be divided among shards");
        const Datum stream_name = sql_text(stream.name).datum;
        const Datum definition = sql_text(name).datum;
        server(
            [&] { DirectFunctionCall3(phen_undefine_here, stream_name, definition, BoolGetDatum(false)); });
    }
}

// The shards' own triggers note late rows. Here nothing would ever take the notes.
void untrack_sources(Stream& stream) {
    for (StoredPhenomenon& stored : stream.phenomena)
        if (OidIsValid(stored.tracked_table)) {
            untrack_input(stored.id, stored.tracked_table);
            stored.tracked_table = InvalidOid;
            store_state(stored);
        }
}

// Leaves those that a wanted one still uses.
void undefine_others(const Stream& stream, const std::vector<std::string>& wanted, bool cascade,
                     ShardConnection& shard) {
    std::vector<std::string> names;
    std::ranges::transform(wanted, std::back_inserter(names), sql_literal);
    const std::string sql = "WITH own AS MATERIALIZED (SELECT * FROM " + shard.phen("phen_phenomena") +
                            " WHERE stream = " + sql_literal(stream.name) + ") SELECT " +
                            shard.phen("phen_undefine") + "(stream, name, " + (cascade ? "true" : "false") +
                            ") FROM (SELECT * FROM own p WHERE name <> ALL (ARRAY[" + comma_separated(names) +
                            "]::text[]) AND NOT EXISTS (SELECT FROM own WHERE p.name = ANY (depends_on))"
                            " ORDER BY name) unused";
    while (shard.query(sql, "a text", {}) > 0) {
    }
}

} // namespace

ShardUpdate::ShardUpdate(const std::string& name, bool cascade) : stream(open_stream(name, Access::change)) {
    const Sharding sharding = read_sharding(stream);
    const std::string callers_path = callers_schemas();
    const ActingAs owner(stream.owner);
    plan = plan_shards(stream, sharding.leave_out);
    if (!plan.left_out.empty()) {
        undefine_here(stream, plan.left_out);
        stream = open_stream(name, Access::change);
    }
    untrack_sources(stream);

    Shards& all = connections.emplace(sharding);
    all.run("BEGIN");
    for (ShardConnection& shard : all) {
        ensure_part(shard, stream);
        undefine_others(stream, plan.names, cascade, shard);
    }
    for (const Oid source : plan.sources)
        ensure_partitions(source, sharding, all);
    for (const StaticCopy& copy : plan.copies)
        copy_to_shards(stream, copy, all);

    use_search_path(stream.schemas, callers_path, all);
    all.run([&](const ShardConnection& shard) {
        return "SELECT name FROM " + shard.phen("phen_define") + "(" + text_constant(stream.name) + ", " +
               text_constant(plan.definitions) + ")";
    });
    use_search_path({}, {}, all);
    for (ShardConnection& shard : all) {
        undefine_others(stream, plan.names, cascade, shard);
        drop_other_copies(stream, plan.copies, cascade, shard);
    }
    attach_detections(stream, sharding);
}

void drop_parts(const Stream& stream, const Sharding& sharding, bool cascade) {
    const ActingAs owner(stream.owner);
    Shards shards(sharding);
    shards.run("BEGIN");
    for (ShardConnection& shard : shards) {
        if (!has_part(shard, stream))
            continue;
        if (!cascade) {
            undefine_others(stream, {}, false, shard);
            drop_other_copies(stream, {}, false, shard);
        }
        shard.run("SELECT " + shard.phen("phen_drop") + "(" + text_constant(stream.name) + ", false, " +
                  (cascade ? "true)" : "false)"));
    }
    shards.run("COMMIT");
}

void use_search_path(const std::string& first, const std::string& second, Shards& shards) {
    std::string path;
    for (const std::string& schemas : {first, second})
        path += schemas.empty() ? "" : schemas + ", ";
    shards.run("SET LOCAL search_path = " + path + "pg_temp");
}

} // namespace phen

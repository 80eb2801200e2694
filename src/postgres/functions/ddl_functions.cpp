// Event triggers that keep the catalogue true when users drop, rename or detach what it refers to.
#include "language/names.hpp"

#include <algorithm>

#include "postgres/tracking/tracking.hpp"

extern "C" {
#include "commands/event_trigger.h"
}

namespace phen {
namespace {

CommandTag command_of(FunctionCallInfo fcinfo) {
    if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
        throw SqlError(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED,
                       "this function is for an event trigger");
    return reinterpret_cast<const EventTriggerData*>(fcinfo->context)->tag;
}

void forget_detached_partitions() {
    execute_on_catalogue(R"(DELETE FROM phen_catalog.known_partition k USING phen_catalog.phenomenon p
                            WHERE p.id = k.input_id AND NOT EXISTS (
                                SELECT FROM pg_partition_ancestors(k.partition) a WHERE a.relid = p.tracked_table))");
}

void forget_dropped_objects() {
    // An input or a definition outlives its view or table, so that phen_define can bring it back.
    std::vector<std::pair<std::int64_t, Oid>> inputs;
    execute_on_catalogue(
        R"(WITH lost AS (SELECT id, tracked_table FROM phen_catalog.phenomenon p
                         WHERE relation IS NOT NULL AND NOT EXISTS (SELECT FROM pg_class WHERE oid = p.relation))
           UPDATE phen_catalog.phenomenon p SET relation = NULL, computed_as = NULL, tracked_table = NULL
           FROM lost WHERE p.id = lost.id RETURNING p.id, lost.tracked_table)",
        {}, [&](const SqlRow& row) { inputs.emplace_back(row.integer(0), row.oid(1)); });
    std::vector<std::int64_t> streams;
    execute_on_catalogue(
        R"(SELECT s.id, p.id, p.tracked_table
           FROM phen_catalog.stream s LEFT JOIN phen_catalog.phenomenon p ON p.stream_id = s.id
           WHERE NOT EXISTS (SELECT FROM pg_class WHERE oid = s.anchor))",
        {}, [&](const SqlRow& row) {
            if (std::ranges::find(streams, row.integer(0)) == streams.end())
                streams.push_back(row.integer(0));
            inputs.emplace_back(row.integer(1), row.oid(2));
        });
    for (const auto& [id, table] : inputs)
        untrack_input(id, table);
    std::ranges::for_each(streams, forget_stream);
    forget_detached_partitions();
}

constexpr const char* misnamed_streams =
    R"(FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = s.anchor AND n.nspname <> s.name)";

// A stream runs as its schema's owner, so it must never be moved into somebody else's schema.
void refuse_moved_streams() {
    execute_on_catalogue(
        std::string("SELECT name FROM phen_catalog.stream s WHERE EXISTS (SELECT ") + misnamed_streams + ")",
        {}, [](const SqlRow& row) {
            throw SqlError(ERRCODE_FEATURE_NOT_SUPPORTED,
                           "cannot move the sequence of stream " + quoted(row.text(0)) + " to another schema",
                           "Rename the schema to rename the stream.");
        });
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_after_drop) {
    phen::command_of(fcinfo);
    phen::forget_dropped_objects();
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_after_alter) {
    using namespace phen;
    if (command_of(fcinfo) == CMDTAG_ALTER_SCHEMA) {
        execute_on_catalogue(std::string("UPDATE phen_catalog.stream s SET name = n.nspname ") +
                             misnamed_streams);
        hand_streams_to_owners();
    } else {
        refuse_moved_streams();
        forget_detached_partitions();
    }
    PG_RETURN_VOID();
}

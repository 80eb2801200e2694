// Event triggers that keep the catalogue true when users drop, rename or detach what it refers to.
#include "language/names.hpp"

#include "postgres/catalogue/stream.hpp"
#include "postgres/tracking/lost_objects.hpp"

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
    phen::forget_dropped_relations();
    phen::forget_lost_streams();
    phen::mark_detached_partitions();
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_after_alter) {
    using namespace phen;
    if (command_of(fcinfo) == CMDTAG_ALTER_SCHEMA) {
        forget_lost_streams(); // one of them may have the new name
        execute_on_catalogue(std::string("UPDATE phen_catalog.stream s SET name = n.nspname ") +
                             misnamed_streams);
        hand_streams_to_owners();
    } else {
        refuse_moved_streams();
        mark_detached_partitions();
    }
    PG_RETURN_VOID();
}

#include "language/names.hpp"

#include "postgres/run/after_batch.hpp"

extern "C" {
#include "utils/acl.h"
}

namespace phen {

void call_after_batch(const Stream& stream) {
    Oid author = InvalidOid;
    execute_on_catalogue(R"(SELECT proowner FROM pg_proc WHERE proname = '_after_batch' AND pronamespace = $1
                            AND oidvectortypes(proargtypes) = 'timestamp with time zone, timestamp with time zone')",
                         {SqlValue{OIDOID, ObjectIdGetDatum(stream.schema)}},
                         [&](const SqlRow& row) { author = row.oid(0); });
    if (!OidIsValid(author))
        return;
    const std::string function = quote_name(stream.name) + "._after_batch";
    if (!server([&] { return has_privs_of_role(author, stream.owner); }))
        throw SqlError(
            ERRCODE_INSUFFICIENT_PRIVILEGE,
            "function " + function + " does not belong to the owner of stream " + quoted(stream.name),
            "It would run with that owner's rights. Hand it over with ALTER FUNCTION, or drop it.");
    Time horizon = distant_past;
    for (const StoredPhenomenon& stored : stream.phenomena)
        horizon = std::max(horizon, stored.horizon.shown);
    execute("SELECT " + function + "($1, $2)",
            {sql_time_or_null(stream.query_time), sql_time_or_null(horizon)});
}

} // namespace phen

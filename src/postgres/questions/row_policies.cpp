#include "postgres/questions/row_policies.hpp"

extern "C" {
#include "utils/lsyscache.h"
#include "utils/rls.h"
}

namespace phen {

std::string may_select_sql(Oid table, const std::vector<std::string>& shown, const std::string& json) {
    const SqlValue relation{OIDOID, ObjectIdGetDatum(table)};
    if (execute(R"(SELECT FROM pg_catalog.pg_attribute WHERE attrelid = $1 AND attname = ANY ($2)
                   HAVING pg_catalog.bool_and(pg_catalog.has_column_privilege($1, attnum, 'SELECT')))",
                {relation, sql_texts(shown)}) == 0)
        return "false";
    if (server([&] { return check_enable_rls(table, InvalidOid, true); }) != RLS_ENABLED)
        return "true";

    std::string permissive = "false";
    std::string restrictive;
    execute(R"(SELECT polpermissive, pg_catalog.pg_get_expr(polqual, polrelid) FROM pg_catalog.pg_policy
               WHERE polrelid = $1 AND polcmd IN ('r', '*') AND polqual IS NOT NULL
                 AND EXISTS (SELECT FROM pg_catalog.unnest(polroles) role
                             WHERE CASE role WHEN 0 THEN true ELSE pg_catalog.pg_has_role(role, 'USAGE') END))",
            {relation}, [&](const SqlRow& row) {
                if (row.flag(0))
                    permissive += " OR (" + row.text(1) + ")";
                else
                    restrictive += " AND (" + row.text(1) + ")";
            });
    return "EXISTS (SELECT FROM pg_catalog.jsonb_populate_record(NULL::" + qualified_name(table) + ", " +
           json + ") " + quote_name(server([&] { return get_rel_name(table); })) + " WHERE (" + permissive +
           ")" + restrictive + ")";
}

} // namespace phen

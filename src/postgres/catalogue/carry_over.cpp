#include "postgres/catalogue/carry_over.hpp"

#include "postgres/server/subtransaction.hpp"

namespace phen {
namespace {

// Such an error says nothing about the addition, which must not be lost to it.
bool is_passing(int sqlstate) {
    const int category = ERRCODE_TO_CATEGORY(sqlstate);
    return sqlstate == ERRCODE_LOCK_NOT_AVAILABLE || category == ERRCODE_TRANSACTION_ROLLBACK ||
           category == ERRCODE_INSUFFICIENT_RESOURCES || category == ERRCODE_OPERATOR_INTERVENTION ||
           category == ERRCODE_SYSTEM_ERROR;
}

// Returns why it failed, or nothing.
std::string try_to_add(const Addition& addition) {
    try {
        in_subtransaction([&] { execute(addition.sql); });
        return {};
    } catch (const ServerError& error) {
        if (is_passing(error.data->sqlerrcode))
            throw;
        return std::string("Adding it failed: ") + error.what() + ".";
    }
}

// They may have been revoked from the old table.
void revoke_default_privileges(Oid table) {
    std::vector<std::string> grantees;
    execute(R"(SELECT DISTINCT CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
               FROM pg_class, aclexplode(relacl) WHERE oid = $1 AND grantee <> relowner)",
            {sql_relation(table)}, [&](const SqlRow& row) { grantees.push_back(row.text(0)); });
    if (!grantees.empty())
        execute("REVOKE ALL ON " + qualified_name(table) + " FROM " + comma_separated(grantees));
}

} // namespace

void carry_over(const TableAdditions& additions, Oid table) {
    revoke_default_privileges(table);
    for (const Addition& addition : additions.in_order) {
        std::string reason = addition.obstacle.empty() ? try_to_add(addition) : addition.obstacle;
        if (reason.empty())
            continue;
        if (!addition.stand_in.empty()) {
            execute(addition.stand_in);
            reason += " A policy of that name lets no row through until you alter it.";
        }
        report(WARNING, "table " + qualified_name(table) + " is replaced without " + addition.description,
               addition.sql.empty() ? "" : "It was: " + addition.sql, reason);
    }
    for (const std::string& sql : additions.row_security)
        execute(sql);
}

} // namespace phen

#include "postgres/catalogue/stream_locks.hpp"

#include <algorithm>

#include "postgres/catalogue/input_view.hpp"
#include "postgres/server/lock_probes.hpp"
#include "postgres/server/roles.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "catalog/pg_class.h"
#include "optimizer/optimizer.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

constexpr LOCKMODE stream_lock = ShareUpdateExclusiveLock;

bool is_locked_by_me(Oid relation, LOCKMODE weakest) {
    const LOCKTAG tag = relation_tag(relation);
    for (LOCKMODE mode = weakest; mode <= MaxLockMode; ++mode)
        if (server([&] { return holds_lock(tag, mode); }))
            return true;
    return false;
}

// Empty unless `relation` is a view.
const List* relations_behind(Oid relation) {
    if (server([&] { return get_rel_relkind(relation); }) != RELKIND_VIEW)
        return NIL;
    // Locking it a second time would keep it locked after it is let go.
    auto* query = reinterpret_cast<Node*>(query_of_view(relation, NoLock));
    List* behind = NIL;
    List* functions = NIL;
    bool has_row_security = false;
    server([&] { extract_query_dependencies(query, &behind, &functions, &has_row_security); });
    return behind;
}

// If one cannot be had at once, it lets go of the others and returns that one.
std::optional<Oid> try_lock_relations(std::int64_t stream) {
    std::vector<Oid> wanted;
    execute_on_catalogue(
        "SELECT relation FROM phen_catalog.phenomenon WHERE stream_id = $1 AND relation <> 0",
        {sql_integer(stream)}, [&](const SqlRow& row) { wanted.push_back(row.oid(0)); });
    std::vector<Oid> taken;
    for (std::size_t next = 0; next < wanted.size(); ++next) {
        const Oid relation = wanted[next];
        // A command that is waiting for this very transaction would make the attempt fail for ever.
        if (!is_locked_by_me(relation, AccessShareLock)) {
            if (!server([&] { return ConditionalLockRelationOid(relation, AccessShareLock); })) {
                for (const Oid held : taken)
                    server([&] { UnlockRelationOid(held, AccessShareLock); });
                return relation;
            }
            taken.push_back(relation);
        }
        const List* behind = relations_behind(relation);
        for (int i = 0; i < list_length(behind); ++i)
            if (std::ranges::count(wanted, list_nth_oid(behind, i)) == 0)
                wanted.push_back(list_nth_oid(behind, i));
    }
    return std::nullopt;
}

} // namespace

void lock_for_change(Oid anchor) {
    server([&] { LockRelationOid(anchor, stream_lock); });
}

bool lock_for_run(std::int64_t stream, Oid anchor, WhenBusy when_busy) {
    // An earlier step of this transaction took it, so it cannot be let go.
    if (is_locked_by_me(anchor, stream_lock))
        return true;
    for (;;) {
        if (when_busy == WhenBusy::wait)
            lock_for_change(anchor);
        else if (!server([&] { return ConditionalLockRelationOid(anchor, stream_lock); }))
            return false;
        const std::optional<Oid> busy = try_lock_relations(stream);
        if (!busy)
            return true;
        server([&] {
            UnlockRelationOid(anchor, stream_lock);
            LockRelationOid(*busy, AccessShareLock);
            UnlockRelationOid(*busy, AccessShareLock);
        });
    }
}

} // namespace phen

// What differs between the server's major versions.
#pragma once

#include "postgres/server/server.hpp"

extern "C" {
#include "access/genam.h"
#include "catalog/pg_namespace.h"
#include "nodes/nodeFuncs.h"
#include "storage/lock.h"
#include "utils/acl.h"
#include "utils/relcache.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h" // VARSIZE and its kin were in postgres.h
#endif
}

// These raise the server's errors, so call them inside server().
namespace phen {

inline bool may_use_schema(Oid schema, Oid role) {
#if PG_VERSION_NUM >= 160000
    return object_aclcheck(NamespaceRelationId, schema, role, ACL_USAGE) == ACLCHECK_OK;
#else
    return pg_namespace_aclcheck(schema, role, ACL_USAGE) == ACLCHECK_OK;
#endif
}

inline bool holds_lock(const LOCKTAG& tag, LOCKMODE mode) {
#if PG_VERSION_NUM >= 170000
    return LockHeldByMe(&tag, mode, false);
#else
    return LockHeldByMe(&tag, mode);
#endif
}

inline Oid primary_key_index(::Relation table) {
#if PG_VERSION_NUM >= 180000
    return RelationGetPrimaryKeyIndex(table, false);
#else
    return RelationGetPrimaryKeyIndex(table);
#endif
}

inline bool walk_operands(Node* node, bool (*visit)(Node*, void*), void* context) {
#if PG_VERSION_NUM >= 160000
    return expression_tree_walker(node, visit, context);
#else
    return expression_tree_walker(node, reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(visit)),
                                  context);
#endif
}

inline IndexScanDesc begin_bitmap_scan(::Relation index, Snapshot snapshot, int keys) {
#if PG_VERSION_NUM >= 180000
    return index_beginscan_bitmap(index, snapshot, nullptr, keys);
#else
    return index_beginscan_bitmap(index, snapshot, keys);
#endif
}

// next_page() gives InvalidBlockNumber after the last.
#if PG_VERSION_NUM >= 180000
constexpr auto begin_pages = tbm_begin_private_iterate;
constexpr auto end_pages = tbm_end_private_iterate;

inline BlockNumber next_page(TBMPrivateIterator* pages) {
    TBMIterateResult page;
    return tbm_private_iterate(pages, &page) ? page.blockno : InvalidBlockNumber;
}
#else
constexpr auto begin_pages = tbm_begin_iterate;
constexpr auto end_pages = tbm_end_iterate;

inline BlockNumber next_page(TBMIterator* pages) {
    const TBMIterateResult* page = tbm_iterate(pages);
    return page != nullptr ? page->blockno : InvalidBlockNumber;
}
#endif

} // namespace phen

#include "postgres/tracking/moved_rows.hpp"

extern "C" {
#include "access/heapam.h"
#include "access/relation.h"
#include "catalog/pg_am.h"
#include "storage/bufmgr.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

bool is_marked_as_moved(::Relation partition, ItemPointerData place) {
    HeapTupleData row{};
    row.t_self = place;
    Buffer page = InvalidBuffer;
    if (!heap_fetch(partition, SnapshotAny, &row, &page, false))
        return false;
    const bool is_moved = HeapTupleHeaderIndicatesMovedPartitions(row.t_data);
    ReleaseBuffer(page);
    return is_moved;
}

} // namespace

bool MovedRows::has(Oid table, ItemPointerData place) {
    if (!ItemPointerIsValid(&place) || (table == last_table && !is_heap_partition))
        return false;
    return server([&] {
        ::Relation relation = relation_open(table, AccessShareLock);
        is_heap_partition = relation->rd_rel->relispartition &&
                            relation->rd_rel->relam == HEAP_TABLE_AM_OID &&
                            relation->rd_rel->relkind == RELKIND_RELATION;
        const BlockNumber page = ItemPointerGetBlockNumber(&place);
        if (table != last_table || page >= pages)
            pages = is_heap_partition ? RelationGetNumberOfBlocks(relation) : 0;
        last_table = table;
        const bool is_moved = is_heap_partition && page < pages && is_marked_as_moved(relation, place);
        relation_close(relation, AccessShareLock);
        return is_moved;
    });
}

} // namespace phen

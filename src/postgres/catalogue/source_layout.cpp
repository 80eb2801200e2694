#include "postgres/catalogue/source_layout.hpp"

#include "postgres/catalogue/input_view.hpp"

extern "C" {
#include "access/htup_details.h"
#include "access/relation.h"
#include "catalog/pg_class.h"
#include "common/hashfn.h"
#include "partitioning/partbounds.h"
#include "partitioning/partdesc.h"
#include "utils/lsyscache.h"
#include "utils/partcache.h"
#include "utils/rel.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

Oid file_of(Oid table) {
    HeapTuple row = SearchSysCache1(RELOID, ObjectIdGetDatum(table));
    if (row == nullptr)
        return InvalidOid;
    const Oid file = reinterpret_cast<Form_pg_class>(GETSTRUCT(row))->relfilenode;
    ReleaseSysCache(row);
    return file;
}

// Null unless the table is partitioned by range, and first of all by that column.
const Datum* lowest_bound(::Relation table, AttrNumber column) {
    if (table->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
        return nullptr;
    const PartitionKeyData* key = RelationGetPartitionKey(table);
    if (key->strategy != PARTITION_STRATEGY_RANGE || key->partattrs[0] != column)
        return nullptr;
    const PartitionBoundInfoData* bounds = RelationGetPartitionDesc(table, true)->boundinfo;
    const bool has_value =
        bounds != nullptr && bounds->ndatums > 0 && bounds->kind[0][0] == PARTITION_RANGE_DATUM_VALUE;
    return has_value ? &bounds->datums[0][0] : nullptr;
}

} // namespace

std::int64_t checksum_of_files(std::span<const Oid> tables) {
    std::uint64_t checksum = 0;
    for (const Oid table : tables)
        if (const Oid file = server([&] { return file_of(table); }); OidIsValid(file))
            checksum ^= hash_bytes_uint32_extended(file, 0);
    return static_cast<std::int64_t>(checksum);
}

Time start_of_time_partitions(Oid view, std::size_t arguments) {
    const std::optional<InputSource> source = source_of(view);
    if (!source || source->columns.size() <= arguments)
        return distant_past;
    const AttrNumber column =
        server([&] { return get_attnum(source->table, source->columns.back().c_str()); });
    const Oid type = server([&] { return getBaseType(get_atttype(source->table, column)); });
    if (!is_time_type(type))
        return distant_past;
    ::Relation table = server([&] { return relation_open(source->table, AccessShareLock); });
    const Datum* bound = server([&] { return lowest_bound(table, column); });
    const std::optional<Time> start = bound != nullptr ? time_of(*bound, type) : std::nullopt;
    server([&] { relation_close(table, NoLock); });
    return start.value_or(distant_past);
}

} // namespace phen

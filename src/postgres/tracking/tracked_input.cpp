#include "postgres/tracking/tracked_input.hpp"

#include "postgres/server/roles.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

// A scan without a snapshot can pass between two versions of a row that a run is updating.
constexpr int attempts = 3;

// Reads a column that is passed by value, from the row with that id.
NullableDatum latest_value(const char* table, std::int64_t id, const char* column) {
    return server([&] {
        const Oid relation = get_relname_relid(table, get_namespace_oid("phen_catalog", false));
        ::Relation rows = table_open(relation, AccessShareLock);
        NullableDatum result{0, true};
        HeapTuple row = nullptr;
        for (int attempt = 0; attempt < attempts && row == nullptr; ++attempt) {
            ScanKeyData key;
            ScanKeyInit(&key, get_attnum(relation, "id"), BTEqualStrategyNumber, F_INT8EQ, Int64GetDatum(id));
            SysScanDesc scan = systable_beginscan(rows, primary_key_index(rows), true, SnapshotSelf, 1, &key);
            row = systable_getnext(scan);
            if (row != nullptr)
                result.value =
                    heap_getattr(row, get_attnum(relation, column), RelationGetDescr(rows), &result.isnull);
            systable_endscan(scan);
        }
        table_close(rows, AccessShareLock);
        return result;
    });
}

} // namespace

TrackedInput find_tracked_input(std::int64_t id) {
    if (!catalogue_exists())
        return {};
    const NullableDatum table = latest_value("phenomenon", id, "tracked_table");
    if (table.isnull)
        return {};
    const NullableDatum stream = latest_value("phenomenon", id, "stream_id");
    // The triggers of a stream that was left out of a dump are restored with their table.
    const NullableDatum anchor = latest_value("stream", DatumGetInt64(stream.value), "anchor");
    if (!anchor.isnull && !OidIsValid(DatumGetObjectId(anchor.value)))
        return {};
    const auto time_in = [](const char* rows, std::int64_t row, const char* column) {
        const NullableDatum time = latest_value(rows, row, column);
        return time.isnull ? distant_past : DatumGetTimestampTz(time.value);
    };
    const Oid source = DatumGetObjectId(table.value);
    return {source, server([&] { return get_rel_relkind(source); }) == RELKIND_PARTITIONED_TABLE,
            time_in("stream", DatumGetInt64(stream.value), "window_start"),
            catalogue_is_current() ? time_in("phenomenon", id, "sealed_before") : distant_past,
            time_in("stream", DatumGetInt64(stream.value), "since")};
}

} // namespace phen

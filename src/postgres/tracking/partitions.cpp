#include "postgres/tracking/partitions.hpp"

#include "postgres/catalogue/tally.hpp"

extern "C" {
#include "catalog/pg_class.h"
#include "executor/execdesc.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

bool is_partitioned(Oid table) {
    return server([&] { return get_rel_relkind(table); }) == RELKIND_PARTITIONED_TABLE;
}

// The times of one table's rows. The stream's owner may have rights on the parent alone, so it is read as its
// own owner.
template <typename Ask>
void ask_partition(const StoredPhenomenon& stored, InputView view, Oid table, Ask ask) {
    const std::optional<InputSource> source = source_of(stored.relation);
    if (!source || source->table != stored.tracked_table)
        return;
    std::vector<std::string> times;
    for (const std::string& column : std::span(source->columns).subspan(view.types.size()))
        times.push_back(quote_name(column) + " AS t" + std::to_string(times.size() + 1));
    view.name = "(SELECT " + comma_separated(times) + " FROM ONLY " + qualified_name(table) + ") v";
    const ActingAs partition_owner(owner_of_relation(table));
    ask(view);
}

// Whether so many of the usable rows that the filter lets in are wanted.
bool has_rows(const InputView& view, const Filter& rows, std::int64_t count,
              const std::function<bool(Span)>& is_wanted) {
    const BatchSnapshot one_moment;
    for (std::int64_t limit = count;; limit *= 16) {
        std::int64_t seen = 0;
        std::int64_t found = 0;
        execute("SELECT " + view.time_list() + " FROM " + view.name + " WHERE " + rows.sql + " LIMIT " +
                    std::to_string(limit),
                rows.arguments, [&](const SqlRow& row) {
                    const std::optional<Span> times = view.times_of(row);
                    found += times && times->end != distant_past && is_wanted(*times) ? 1 : 0;
                    ++seen;
                });
        if (found >= count || seen < limit)
            return found >= count;
    }
}

} // namespace

KnownPartitions::KnownPartitions(const StoredPhenomenon& input, const InputView& its_view)
    : stored(input), view(its_view) {
    if (!OidIsValid(stored.tracked_table))
        return;
    // The parent is locked first, as DROP TABLE of a partition does, so those found will stay.
    server([&] { LockRelationOid(stored.tracked_table, AccessShareLock); });
    const BatchSnapshot one_moment;
    execute_on_catalogue(
        R"(WITH RECURSIVE part (id) AS (
               SELECT $1::oid UNION ALL SELECT inhrelid FROM pg_inherits JOIN part ON inhparent = part.id)
           SELECT id, pg_relation_filenode(id)::bigint FROM part
           WHERE (SELECT relkind FROM pg_class WHERE oid = part.id) = 'r')",
        {sql_relation(stored.tracked_table)}, [&](const SqlRow& row) { files[row.oid(0)] = row.integer(1); });
    execute_on_catalogue("SELECT id, partition, file, last_end, rows_across FROM "
                         "phen_catalog.known_partition WHERE input_id = $1",
                         {sql_integer(stored.id)}, [&](const SqlRow& row) {
                             known.push_back({row.integer(0), row.oid(1),
                                              row.nulls[2] ? std::nullopt : std::optional(row.integer(2)),
                                              row.time(3, distant_past), row.integer(4)});
                         });
}

std::vector<Oid> KnownPartitions::remember_new() {
    std::map<Oid, std::int64_t> unknown = files;
    for (const Known& each : known)
        unknown.erase(each.table);
    std::vector<Oid> partitions;
    for (const auto& [table, file] : unknown) {
        execute_on_catalogue(
            "INSERT INTO phen_catalog.known_partition (input_id, partition, file) VALUES ($1, $2, $3)",
            {sql_integer(stored.id), sql_relation(table), sql_integer(file)});
        if (is_partitioned(stored.tracked_table))
            partitions.push_back(table);
    }
    return partitions;
}

bool KnownPartitions::has_more_rows(Oid table, Time before, std::int64_t count) const {
    bool has_more = false;
    ask_partition(stored, view, table, [&](const InputView& rows) {
        has_more = has_rows(rows, rows.starting_within(distant_past, earlier_by(before, 1)), count + 1,
                            [&](Span row) { return row.start < before; });
    });
    return has_more;
}

LostRows KnownPartitions::lost_rows(Time window_start, std::int64_t inserted) {
    Time last = distant_past;
    std::int64_t rows_across = 0;
    bool has_lost_table = false;
    for (const Known& each : known) {
        rows_across += each.rows_across;
        const auto now = files.find(each.table);
        if (now != files.end() && now->second == each.file)
            continue;
        has_lost_table = true;
        Time last_end = each.rows_across > 0 ? open_end : each.last_end;
        if (each.table == stored.tracked_table)
            for (const auto& [day, tallied] : Tally(stored).days(stored.horizon.sealed_before))
                if (tallied.present.rows > 0)
                    last_end = std::max(last_end, tallied.present.ends.end);
        const bool is_lost = now == files.end() || (each.file && last_end >= stored.horizon.sealed_before &&
                                                    !has_more_rows(each.table, window_start, inserted));
        if (is_lost)
            last = std::max(last, last_end);
        if (now == files.end())
            execute_on_catalogue("DELETE FROM phen_catalog.known_partition WHERE input_id = $1 AND id = $2",
                                 {sql_integer(stored.id), sql_integer(each.id)});
        else
            execute_on_catalogue(
                R"(UPDATE phen_catalog.known_partition SET (file, last_end, rows_across) = ($3, $4, $5)
                   WHERE input_id = $1 AND id = $2)",
                {sql_integer(stored.id), sql_integer(each.id), sql_integer(now->second),
                 sql_time(is_lost ? distant_past : each.last_end),
                 sql_integer(is_lost ? 0 : each.rows_across)});
    }
    return {last, last == open_end ? rows_across : 0, has_lost_table};
}

void note_last_rows(const StoredPhenomenon& input, const InputView& view, Time from, Time before) {
    // A table that is not partitioned has the end of its last finished row in the tally.
    const bool is_in_tally = input.is_tallied && !is_partitioned(input.tracked_table);
    if (from >= before || !OidIsValid(input.tracked_table) || (is_in_tally && !view.times.is_interval()))
        return;
    // The planner leaves out the partitions that can hold no such row.
    const Filter rows = view.touching(from, before);
    SqlValues scanned;
    with_started_query("SELECT FROM " + view.name + " WHERE " + rows.sql, rows.arguments,
                       [&](const QueryDesc& query) {
                           const List* relations = query.plannedstmt->relationOids;
                           for (int i = 0; i < list_length(relations); ++i)
                               scanned.push_back({OIDOID, ObjectIdGetDatum(list_nth_oid(relations, i))});
                       });
    std::map<Oid, std::pair<Time, std::int64_t>> known;
    execute_on_catalogue(R"(SELECT partition, last_end, rows_across FROM phen_catalog.known_partition
                            WHERE input_id = $1 AND partition = ANY ($2))",
                         {sql_integer(input.id), sql_array(OIDOID, scanned)}, [&](const SqlRow& row) {
                             known[row.oid(0)] = {row.time(1, distant_past), row.integer(2)};
                         });
    for (const auto& [table, was] : known) {
        Time last = distant_past;
        std::int64_t across = 0;
        ask_partition(input, view, table, [&](const InputView& own) {
            across = count_across(own, before);
            if (across == 0 && !is_in_tally)
                last = own.last_end(distant_past, before);
        });
        if (std::pair(last, across) != was)
            execute_on_catalogue(
                R"(UPDATE phen_catalog.known_partition SET (last_end, rows_across) = ($3, $4)
                                    WHERE input_id = $1 AND partition = $2::oid)",
                {sql_integer(input.id), sql_relation(table), sql_time(last), sql_integer(across)});
    }
}

void note_last_rows_anew(const StoredPhenomenon& input, const InputView& view, Time before) {
    execute_on_catalogue(
        "UPDATE phen_catalog.known_partition SET (last_end, rows_across) = (NULL, 0) WHERE input_id = $1",
        {sql_integer(input.id)});
    note_last_rows(input, view, distant_past, before);
}

void forget_partitions(std::int64_t input_id) {
    execute_on_catalogue("DELETE FROM phen_catalog.known_partition WHERE input_id = $1",
                         {sql_integer(input_id)});
}

} // namespace phen

#include <algorithm>

#include "postgres/server/roles.hpp"
#include "postgres/server/times.hpp"
#include "postgres/server/versions.hpp"
#include "postgres/tracking/change_log.hpp"

extern "C" {
#include "utils/array.h"
}

namespace phen {
namespace {

// Lays an array out as its elements come. construct_array() would need a copy of each first, and the writer
// would pay for that.
class FlatArray {
public:
    void add(Time time) {
        const Time valid = as_timestamp(time);
        append(&valid, sizeof valid);
        ++count;
    }

    void add(std::string_view text) {
        varattrib_4b header{};
        SET_VARSIZE(&header, VARHDRSZ + text.size());
        append(&header, VARHDRSZ);
        bytes += text;
        bytes.resize(INTALIGN(bytes.size()));
        ++count;
    }

    std::size_t size() const { return bytes.size(); }

    // Good while this object is.
    SqlValue as(Oid array_type, Oid element_type) {
        auto* array = reinterpret_cast<ArrayType*>(bytes.data());
        SET_VARSIZE(array, count > 0 ? bytes.size() : sizeof(ArrayType));
        ARR_NDIM(array) = count > 0 ? 1 : 0;
        ARR_ELEMTYPE(array) = element_type;
        ARR_DIMS(array)[0] = count;
        ARR_LBOUND(array)[0] = 1;
        return {array_type, PointerGetDatum(array)};
    }

private:
    void append(const void* data, std::size_t size) { bytes.append(static_cast<const char*>(data), size); }

    std::string bytes = std::string(ARR_OVERHEAD_NONULLS(1), '\0');
    int count = 0;
};

struct EntityList {
    FlatArray names;
    FlatArray times;
};

// A long list goes on in rows that say nothing else, which costs the writer much less than TOAST would.
constexpr std::size_t entity_bytes_per_row = 7500;

struct Summary {
    NotedTotals totals;
    NotedCounts counts;
    Time earliest = open_end;
};

void add_log_row(std::int64_t input_id, const NotedRows& group, Summary summary, EntityList* entities) {
    NotedCounts& counts = summary.counts;
    SqlValues values{sql_integer(input_id),
                     sql_time(summary.earliest),
                     entities != nullptr ? entities->names.as(TEXTARRAYOID, TEXTOID) : sql_null(TEXTARRAYOID),
                     entities != nullptr ? entities->times.as(TIMESTAMPTZARRAYOID, TIMESTAMPTZOID)
                                         : sql_null(TIMESTAMPTZARRAYOID),
                     sql_integer(summary.totals.late_rows),
                     sql_integer(summary.totals.unusable_rows),
                     sql_time(summary.totals.earliest_withdrawn),
                     sql_time(counts.deleted.ends.start),
                     sql_time(counts.deleted.ends.end)};
    const std::string columns =
        "INSERT INTO phen_catalog.change_log (input_id, earliest, entities, entity_times, late_rows, "
        "unusable_rows, "
        "earliest_withdrawn, earliest_deleted, latest_deleted, earliest_moved, late_times";
    const std::string common = " VALUES ($1, $2, $3, coalesce($4, '{}'), $5, $6, $7, $8, $9, $7, '{}'";
    if (!catalogue_is_current()) {
        if (!group.is_deletion)
            execute_on_catalogue(columns + ")" + common + ")", values);
        return;
    }
    std::vector<Time> day_ends;
    std::vector<std::int64_t> day_rows;
    for (const auto& [day, count] : counts.days.counts()) {
        day_ends.push_back(count.ends.end);
        day_rows.push_back(count.rows);
    }
    values.insert(values.end(), {sql_flag(group.is_deletion), sql_time(group.ends_by),
                                 sql_integer(counts.inserted), sql_integer(counts.deleted.rows),
                                 day_ends.empty() ? sql_null(TIMESTAMPTZARRAYOID) : sql_times(day_ends),
                                 day_ends.empty() ? sql_null(INT8ARRAYOID) : sql_integers(day_rows)});
    execute_on_catalogue(columns +
                             ", is_deletion, ends_by, inserted_rows, deleted_rows, day_ends, day_rows)" +
                             common + ", $10, $11, $12, $13, $14, $15)",
                         values);
}

void log_group(std::int64_t input_id, NotedRows& group, Summary summary) {
    const ScopedContext texts;
    EntityList list;
    const bool are_known = group.entities.list([&](std::string_view name, Time earliest) {
        list.names.add(name);
        list.times.add(earliest);
        if (list.names.size() + list.times.size() < entity_bytes_per_row)
            return;
        add_log_row(input_id, group, {}, &list);
        list = {};
        texts.reset();
    });
    summary.earliest = group.earliest;
    add_log_row(input_id, group, std::move(summary), are_known ? &list : nullptr);
}

// The columns that take_notes() reads.
enum NoteColumn : std::uint8_t {
    earliest_column,
    entities_column,
    entity_times_column,
    late_rows_column,
    unusable_rows_column,
    earliest_withdrawn_column,
    is_deletion_column,
    ends_by_column,
    inserted_rows_column,
    deleted_rows_column,
    latest_deleted_column,
    day_ends_column,
    day_rows_column,
    id_column,
};

LateRows late_rows_in(const SqlRow& row, Time window_start) {
    LateRows late;
    if (const Time earliest = row.time(earliest_column, open_end); earliest < window_start) {
        late.earliest = earliest;
        if (row.nulls[entities_column])
            return {earliest, std::nullopt};
    }
    const std::vector<Time> times = row.numbers(entity_times_column);
    if (std::ranges::none_of(times, [&](Time time) { return time < window_start; }))
        return late;
    const std::vector<std::string> names = row.texts(entities_column);
    ChangedEntities entities;
    for (std::size_t i = 0; i < std::min(names.size(), times.size()); ++i)
        if (times[i] < window_start)
            add_changes(entities, names[i], times[i]);
    return {late.earliest, std::move(entities)};
}

void add_counts(Notes& notes, const SqlRow& row) {
    notes.unusable_rows += row.integer(unusable_rows_column);
    notes.inserted += row.integer(inserted_rows_column);
    notes.earliest_withdrawn =
        std::min(notes.earliest_withdrawn, row.time(earliest_withdrawn_column, open_end));
    if (const std::int64_t deleted = row.integer(deleted_rows_column); deleted > 0)
        notes.deletions.push_back({deleted, {open_end, row.time(latest_deleted_column, distant_past)}});
    const std::vector<Time> ends = row.numbers(day_ends_column);
    const std::vector<std::int64_t> rows = row.numbers(day_rows_column);
    for (std::size_t i = 0; i < std::min(ends.size(), rows.size()); ++i) {
        notes.days[start_of_day(ends[i])].add({rows[i], {open_end, ends[i]}});
        if (rows[i] > 0)
            notes.arrivals[start_of_day(ends[i])] += rows[i];
    }
}

} // namespace

void NotedCounts::add(NotedCounts more) {
    days.add(more.days.counts());
    inserted += more.inserted;
    deleted.add(more.deleted);
    has_deletions = has_deletions || more.has_deletions;
}

void LateRows::add(const LateRows& more) {
    earliest = std::min(earliest, more.earliest);
    if (!more.entities)
        entities.reset();
    if (entities && more.entities)
        for (const auto& [entity, time] : *more.entities)
            add_changes(*entities, entity, time);
}

Time Notes::earliest_written() const {
    Time earliest = open_end;
    for (const auto& [ends_by, rows] : written)
        earliest = std::min(earliest, rows.earliest);
    return earliest;
}

void log_changes(std::int64_t input_id, const NotedTotals& totals, NotedCounts counts,
                 std::span<NotedRows* const> groups) {
    const bool has_deletions = counts.has_deletions;
    if (groups.front()->earliest != open_end ||
        totals.unusable_rows + totals.late_rows + counts.deleted.rows > 0)
        log_group(input_id, *groups.front(), {totals, std::move(counts)});
    for (NotedRows* group : groups.subspan(1))
        if (group->earliest != open_end && (has_deletions || !group->is_deletion))
            log_group(input_id, *group, {});
}

Notes take_notes(std::int64_t input_id, Time window_start) {
    Notes notes;
    std::vector<std::int64_t> taken;
    const auto add = [&](const SqlRow& row) {
        taken.push_back(row.integer(id_column));
        add_counts(notes, row);
        const bool is_deletion = row.flag(is_deletion_column);
        const Time ends_by = row.time(ends_by_column, open_end);
        const LateRows late = late_rows_in(row, window_start);
        // The window may have moved past a row after its writer counted it as on time.
        const bool is_late = !is_deletion && ends_by == open_end && late.earliest != open_end;
        notes.late_rows += std::max<std::int64_t>(row.integer(late_rows_column), is_late ? 1 : 0);
        if (late.earliest != open_end || (late.entities && !late.entities->empty()))
            (is_deletion ? notes.deleted : notes.written)[ends_by].add(late);
    };
    {
        const BatchSnapshot one_moment;
        execute_on_catalogue(
            R"(SELECT earliest, entities, entity_times, late_rows, unusable_rows, earliest_withdrawn, is_deletion,
                      ends_by, inserted_rows, deleted_rows, latest_deleted, day_ends, day_rows, id
               FROM phen_catalog.change_log WHERE input_id = $1)",
            {sql_integer(input_id)}, add);
    }
    if (!taken.empty())
        execute_on_catalogue("DELETE FROM phen_catalog.change_log WHERE input_id = $1 AND id = ANY ($2)",
                             {sql_integer(input_id), sql_integers(taken)});
    return notes;
}

void forget_noted_entities(std::int64_t input_id) {
    execute_on_catalogue("UPDATE phen_catalog.change_log SET entities = NULL WHERE input_id = $1",
                         {sql_integer(input_id)});
}

} // namespace phen

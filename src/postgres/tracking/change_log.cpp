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

void add_log_row(std::int64_t input_id, const NotedChanges& changes, EntityList* entities) {
    FlatArray late_times;
    for (const Time time : changes.late_times)
        late_times.add(time);
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.change_log (input_id, earliest, entities, entity_times, late_rows,
                                                unusable_rows, late_times, earliest_moved, latest_deleted,
                                                earliest_withdrawn, earliest_deleted)
           VALUES ($1, $2, $3, coalesce($4, '{}'), $5, $6, $7, $8, $9, $10, $11))",
        {sql_integer(input_id), sql_time(changes.earliest),
         entities != nullptr ? entities->names.as(TEXTARRAYOID, TEXTOID) : sql_null(TEXTARRAYOID),
         entities != nullptr ? entities->times.as(TIMESTAMPTZARRAYOID, TIMESTAMPTZOID)
                             : sql_null(TIMESTAMPTZARRAYOID),
         sql_integer(changes.late_rows), sql_integer(changes.unusable_rows),
         late_times.as(TIMESTAMPTZARRAYOID, TIMESTAMPTZOID), sql_time(changes.earliest_moved),
         sql_time(changes.deleted.end), sql_time(changes.earliest_withdrawn),
         sql_time(changes.deleted.start)});
}

std::vector<Time> times_in(const SqlRow& row, int column) {
    Datum* elements = nullptr;
    int count = 0;
    server([&] {
        deconstruct_array(DatumGetArrayTypeP(row.values[column]), TIMESTAMPTZOID, sizeof(Time),
                          FLOAT8PASSBYVAL, TYPALIGN_DOUBLE, &elements, nullptr, &count);
    });
    return {elements, elements + count};
}

void add_entities(std::map<std::string, Time>& entities, const SqlRow& row, Time window_start) {
    const std::vector<std::string> names = row.texts(1);
    const std::vector<Time> times = times_in(row, 2);
    for (std::size_t i = 0; i < std::min(names.size(), times.size()); ++i)
        if (times[i] < window_start) {
            Time& earliest = entities.try_emplace(names[i], times[i]).first->second;
            earliest = std::min(earliest, times[i]);
        }
}

} // namespace

void keep_earliest(std::vector<Time>& late_times) {
    const std::size_t kept = std::min(late_times.size(), max_late_times);
    if (kept > 0)
        std::ranges::nth_element(late_times, late_times.begin() + static_cast<std::ptrdiff_t>(kept - 1));
    late_times.resize(kept);
}

void log_changes(std::int64_t input_id, NotedChanges changes, EntityTimes& entities) {
    if (changes.earliest == open_end && changes.unusable_rows == 0 && changes.deleted.end == distant_past)
        return;
    const ScopedContext texts;
    EntityList list;
    const bool are_known = entities.list([&](std::string_view name, Time earliest) {
        list.names.add(name);
        list.times.add(earliest);
        if (list.names.size() + list.times.size() < entity_bytes_per_row)
            return;
        add_log_row(input_id, {}, &list);
        list = {};
        texts.reset();
    });
    keep_earliest(changes.late_times);
    add_log_row(input_id, changes, are_known ? &list : nullptr);
}

Notes take_notes(std::int64_t input_id, Time window_start) {
    Notes notes;
    const auto add = [&](const SqlRow& row) {
        notes.unusable_rows += row.integer(4);
        notes.deleted = {std::min(notes.deleted.start, row.time(9, open_end)),
                         std::max(notes.deleted.end, row.time(7, distant_past))};
        if (notes.entities && !row.nulls[1])
            add_entities(*notes.entities, row, window_start);
        if (row.time(0, open_end) >= window_start)
            return;
        notes.earliest = std::min(notes.earliest, row.time(0, open_end));
        // The window may have moved past a row after its writer counted it as on time.
        notes.late_rows += std::max<std::int64_t>(row.integer(3), 1);
        notes.earliest_moved = std::min(notes.earliest_moved, row.time(6, open_end));
        notes.earliest_withdrawn = std::min(notes.earliest_withdrawn, row.time(8, open_end));
        std::ranges::copy(times_in(row, 5), std::back_inserter(notes.late_times));
        if (notes.late_times.size() >= 16 * max_late_times)
            keep_earliest(notes.late_times);
        if (row.nulls[1])
            notes.entities.reset();
    };
    execute_on_catalogue(R"(DELETE FROM phen_catalog.change_log WHERE input_id = $1
                            RETURNING earliest, entities, entity_times, late_rows, unusable_rows, late_times,
                                      earliest_moved, latest_deleted, earliest_withdrawn, earliest_deleted)",
                         {sql_integer(input_id)}, add);
    keep_earliest(notes.late_times);
    std::ranges::sort(notes.late_times);
    return notes;
}

void forget_noted_entities(std::int64_t input_id) {
    execute_on_catalogue("UPDATE phen_catalog.change_log SET entities = NULL WHERE input_id = $1",
                         {sql_integer(input_id)});
}

} // namespace phen

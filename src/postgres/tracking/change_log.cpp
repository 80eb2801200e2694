#include <algorithm>

#include "postgres/server/roles.hpp"
#include "postgres/server/versions.hpp"
#include "postgres/tracking/change_log.hpp"

extern "C" {
#include "utils/array.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

constexpr std::size_t max_entities = 500000;
constexpr std::size_t max_spelled_bytes = std::size_t{32} << 20;

void keep_earliest(std::vector<Time>& times) {
    if (times.size() > max_late_times) {
        std::nth_element(times.begin(), times.begin() + max_late_times, times.end());
        times.resize(max_late_times);
    }
    std::ranges::sort(times);
}

bool is_integer(Oid type) {
    return type == INT2OID || type == INT4OID || type == INT8OID;
}

std::string_view bytes_of(Datum datum, std::int16_t length) {
    if (length > 0)
        return {DatumGetPointer(datum), static_cast<std::size_t>(length)};
    const auto* value = reinterpret_cast<const varlena*>(DatumGetPointer(datum));
    if (VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value))
        value = server([&] { return PG_DETOAST_DATUM_PACKED(datum); });
    return {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

std::string text_of(Datum datum, Oid type) {
    std::string text = server([&] {
        Oid function = InvalidOid;
        bool is_varlena = false;
        getTypeOutputInfo(type, &function, &is_varlena);
        return OidOutputFunctionCall(function, datum);
    });
    if (type == BPCHAROID)
        text.erase(text.find_last_not_of(' ') + 1);
    return text;
}

SqlValue sql_times(const std::vector<Time>& times) {
    SqlValues elements;
    std::ranges::transform(times, std::back_inserter(elements), sql_time);
    return sql_array(TIMESTAMPTZOID, elements);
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

NoteTaker::Layout NoteTaker::Layout::of(Oid entity_type, TimeColumns times) {
    Layout layout{entity_type, times, 0, false};
    server([&] { get_typlenbyval(entity_type, &layout.entity_length, &layout.is_entity_by_value); });
    const bool has_bytes = !layout.is_entity_by_value && layout.entity_length >= -1;
    return is_integer(entity_type) || has_bytes ? layout : Layout{BOOLOID, times, 1, true};
}

Time& NoteTaker::earliest_of_spelled(const Layout& layout, Datum entity) {
    const std::string_view bytes = bytes_of(entity, layout.entity_length);
    // Entities with the same hash take the numbers that follow it.
    for (std::size_t hash = std::hash<std::string_view>()(bytes);; ++hash) {
        const std::size_t place = places.find_or_add(static_cast<std::int64_t>(hash), others.size());
        if (place == others.size()) {
            others.push_back({open_end, std::string(bytes), text_of(entity, layout.entity_type)});
            spelled_bytes += others.back().text.size();
        }
        if (others[place].bytes == bytes)
            return others[place].earliest;
    }
}

void NoteTaker::note(const Layout& layout, NullableDatum entity, Time time) {
    notes.earliest = std::min(notes.earliest, time);
    const Oid type = layout.entity_type;
    if (type == BOOLOID || numbers.size() + others.size() > max_entities || spelled_bytes > max_spelled_bytes)
        notes.entities.reset();
    if (entity.isnull || !notes.entities)
        return;

    Time* earliest = nullptr;
    if (is_integer(type)) {
        const std::int64_t number = type == INT8OID   ? DatumGetInt64(entity.value)
                                    : type == INT4OID ? DatumGetInt32(entity.value)
                                                      : DatumGetInt16(entity.value);
        earliest = &numbers.find_or_add(number, time);
    } else {
        earliest = &earliest_of_spelled(layout, entity.value);
    }
    *earliest = std::min(*earliest, time);
}

void NoteTaker::note_late_time(Time time) {
    if (time >= late_time_limit)
        return;
    notes.late_times.push_back(time);
    if (notes.late_times.size() == 16 * max_late_times) {
        keep_earliest(notes.late_times);
        late_time_limit = notes.late_times.back();
    }
}

void NoteTaker::note_new_row(const Layout& layout, NullableDatum entity, std::optional<Span> times) {
    if (!times) {
        ++notes.unusable_rows;
    } else if (times->end != distant_past) {
        note(layout, entity, times->start);
        notes.late_rows += times->start < window_start ? 1 : 0;
        note_late_time(times->end);
    }
}

void NoteTaker::note_removed_row(const Layout& layout, NullableDatum entity, std::optional<Span> times) {
    if (!times || times->end == distant_past)
        return;
    note(layout, entity, times->start);
    notes.earliest_moved = std::min(notes.earliest_moved, times->end);
}

void NoteTaker::note_deleted_row(std::optional<Span> times) {
    if (times && times->end < window_start)
        notes.latest_deleted = std::max(notes.latest_deleted, times->end);
}

void NoteTaker::note_new_end(const Layout& layout, NullableDatum entity, Time old_end, Time new_end) {
    const Time change = std::min(old_end, new_end);
    note(layout, entity, change);
    notes.late_rows += change < window_start ? 1 : 0;
    notes.earliest_moved = std::min(notes.earliest_moved, old_end);
    note_late_time(new_end);
}

void NoteTaker::note_new_values(const Layout& layout, NullableDatum old_entity, NullableDatum new_entity,
                                Time start) {
    note(layout, old_entity, start);
    note(layout, new_entity, start);
    notes.late_rows += start < window_start ? 1 : 0;
}

void NoteTaker::store(std::int64_t input_id) {
    if (notes.earliest == open_end && notes.unusable_rows == 0 && notes.latest_deleted == distant_past)
        return;
    std::vector<std::string> entities;
    std::vector<Time> times;
    if (notes.entities) {
        numbers.for_each([&](std::int64_t number, Time earliest) {
            entities.push_back(std::to_string(number));
            times.push_back(earliest);
        });
        for (const Spelled& entity : others) {
            entities.push_back(entity.text);
            times.push_back(entity.earliest);
        }
    }
    keep_earliest(notes.late_times);
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.change_log (input_id, earliest, entities, entity_times, late_rows,
                                                unusable_rows, late_times, earliest_moved, latest_deleted)
           VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9))",
        {sql_integer(input_id), sql_time(notes.earliest),
         notes.entities ? sql_texts(entities) : sql_null(TEXTARRAYOID), sql_times(times),
         sql_integer(notes.late_rows), sql_integer(notes.unusable_rows), sql_times(notes.late_times),
         sql_time(notes.earliest_moved), sql_time(notes.latest_deleted)});
}

Notes take_notes(std::int64_t input_id, Time window_start) {
    Notes notes;
    const auto add = [&](const SqlRow& row) {
        notes.unusable_rows += row.integer(4);
        notes.latest_deleted = std::max(notes.latest_deleted, row.time(7, distant_past));
        if (row.time(0, open_end) >= window_start)
            return;
        notes.earliest = std::min(notes.earliest, row.time(0, open_end));
        // The window may have moved past a row after its writer counted it as on time.
        notes.late_rows += std::max<std::int64_t>(row.integer(3), 1);
        notes.earliest_moved = std::min(notes.earliest_moved, row.time(6, open_end));
        std::ranges::copy(times_in(row, 5), std::back_inserter(notes.late_times));
        if (notes.late_times.size() >= 16 * max_late_times)
            keep_earliest(notes.late_times);
        if (row.nulls[1])
            notes.entities.reset();
        if (notes.entities)
            add_entities(*notes.entities, row, window_start);
    };
    execute_on_catalogue(R"(DELETE FROM phen_catalog.change_log WHERE input_id = $1
                            RETURNING earliest, entities, entity_times, late_rows, unusable_rows, late_times,
                                      earliest_moved, latest_deleted)",
                         {sql_integer(input_id)}, add);
    keep_earliest(notes.late_times);
    return notes;
}

void forget_noted_entities(std::int64_t input_id) {
    execute_on_catalogue("UPDATE phen_catalog.change_log SET entities = NULL WHERE input_id = $1",
                         {sql_integer(input_id)});
}

} // namespace phen

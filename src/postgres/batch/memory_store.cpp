#include "language/names.hpp"

#include "postgres/batch/memory_store.hpp"
#include "postgres/batch/stored_layouts.hpp"
#include "postgres/catalogue/repair_queue.hpp"

extern "C" {
#include "catalog/pg_collation.h"
}

namespace phen {
namespace {

SqlValue sql_place(const ItemPointerData& place) {
    return {TIDOID, PointerGetDatum(&place)};
}

SqlValue sql_due(Time due) {
    return due == open_end ? sql_null(TIMESTAMPTZOID) : sql_time(due);
}

std::vector<RowStore::Column> whole_row() {
    return {{"key", BYTEAOID},
            {"entity", TEXTOID, C_COLLATION_OID},
            {"state", BYTEAOID},
            {"due", TIMESTAMPTZOID}};
}

} // namespace

MemoryStore::MemoryStore(BatchContext& batch, const Division& stored)
    : division(stored), codec(batch.plan, division, batch.dictionary,
                              batch.stream.dormant_identities(division), stored_layouts(batch.stream.id)),
      history(batch, codec), context(batch), created("created", whole_row()),
      changed("changed", {{"place", TIDOID}, {"state", BYTEAOID}, {"due", TIMESTAMPTZOID}}),
      discarded("discarded", {{"place", TIDOID}}), superseded("replaced", whole_row()) {}

std::vector<std::string> MemoryStore::entities(const std::string& sql, SqlValues more) const {
    more.insert(more.begin(), {sql_integer(context.stream.id), sql_text(division.name)});
    std::vector<std::string> found;
    execute_on_catalogue(sql, more, [&](const SqlRow& row) { found.push_back(row.text(0)); });
    return found;
}

std::vector<std::string> MemoryStore::entities_due(Time now) const {
    return entities(
        "SELECT entity FROM phen_catalog.working_memory WHERE stream_id = $1 AND division = $2 AND due <= $3",
        {sql_time(now)});
}

std::vector<std::string> MemoryStore::entities_with_memory() const {
    return entities("SELECT entity FROM phen_catalog.working_memory WHERE stream_id = $1 AND division = $2");
}

MemoryStore::Listing MemoryStore::list(const std::optional<std::string>& after_key, Time history_after,
                                       std::int64_t count) const {
    Listing found;
    // A key with a zero after it is the least that is greater.
    const std::string from_key = after_key ? *after_key + '\0' : "";
    execute_on_catalogue(
        R"((SELECT key, entity FROM phen_catalog.working_memory
            WHERE stream_id = $1 AND division = $2 AND key >= $3 ORDER BY key LIMIT $5)
           UNION
           (SELECT DISTINCT ON (key) key, entity FROM phen_catalog.history
            WHERE stream_id = $1 AND division = $2 AND key >= $3 AND until >= $4 ORDER BY key LIMIT $5)
           ORDER BY key LIMIT $5)",
        {sql_integer(context.stream.id), sql_text(division.name), sql_bytes(from_key),
         sql_time(history_after), sql_integer(count)},
        [&](const SqlRow& row) { found.emplace_back(row.text(0), row.text(1)); });
    return found;
}

std::vector<MemoryStore::Stored> MemoryStore::load(std::span<const Value> entities) const {
    std::vector<Stored> stored(entities.size());
    std::unordered_map<std::string, std::size_t> places;
    SqlValues keys;
    for (const Value entity : entities)
        keys.push_back(sql_bytes(
            places.emplace(stored_key(entity_text(context.dictionary, entity)), keys.size()).first->first));
    execute_on_catalogue(
        R"(SELECT m.key, m.state, m.due, m.ctid
           FROM unnest($3) AS wanted (key),
                LATERAL (SELECT ctid, * FROM phen_catalog.working_memory
                         WHERE stream_id = $1 AND division = $2 AND key = wanted.key OFFSET 0) m)",
        {sql_integer(context.stream.id), sql_text(division.name), sql_array(BYTEAOID, keys)},
        [&](const SqlRow& row) {
            // An empty state must not pass for none.
            stored[places.at(row.text(0))] = {row.bytes(1).empty() ? "?" : row.text(1), row.time(2, open_end),
                                              *reinterpret_cast<ItemPointer>(DatumGetPointer(row.values[3]))};
        });
    return stored;
}

SqlError MemoryStore::damage_error(Value entity, const DamagedState& damage) const {
    const std::string whose =
        entity == no_value ? "" : " for " + quoted(entity_text(context.dictionary, entity));
    return {ERRCODE_DATA_CORRUPTED,
            "the working memory of stream " + quoted(context.stream.name) + whose +
                " is damaged: " + damage.what(),
            "CALL phen_refresh(" +
                std::string(server([&] { return quote_literal_cstr(context.stream.name.c_str()); })) +
                ") rebuilds it from the input."};
}

std::optional<WorkingMemory> MemoryStore::decode(Value entity, const Stored& stored) const {
    if (stored.bytes.empty())
        return std::nullopt;
    try {
        if (const std::optional<Format1> format1 = context.compiled.format1(division))
            return format1->decode_memory(context.dictionary, entity, stored.bytes,
                                          context.stream.window_start);
        return codec.decode_memory(entity, stored.bytes);
    } catch (const DamagedState& damage) {
        throw damage_error(entity, damage);
    }
}

std::string MemoryStore::save(Value entity, const WorkingMemory& memory, Time due, const Stored& before) {
    std::string bytes = codec.encode(entity, memory);
    if (before.bytes.empty()) {
        const std::string text = entity_text(context.dictionary, entity);
        created.add({sql_bytes(stored_key(text)), sql_text(text), sql_bytes(bytes), sql_due(due)});
    } else if (bytes != before.bytes || due != before.due) {
        changed.add({sql_place(before.place), sql_bytes(bytes), sql_due(due)});
    }
    return bytes;
}

void MemoryStore::discard(const Stored& before) {
    if (!before.bytes.empty())
        discarded.add({sql_place(before.place)});
}

void MemoryStore::supersede(Value entity, const Stored& before) {
    const std::string text = entity_text(context.dictionary, entity);
    superseded.add({sql_bytes(stored_key(text)), sql_text(text),
                    before.bytes.empty() ? sql_null(BYTEAOID) : sql_bytes(before.bytes),
                    sql_due(before.due)});
}

void MemoryStore::flush() {
    const auto write = [&](const RowStore& rows, const char* sql) {
        if (rows.size() > 0)
            execute_on_catalogue(sql, {sql_integer(context.stream.id), sql_text(division.name)}, {}, {&rows});
        rows.clear();
    };
    if (created.size() + changed.size() > 0)
        store_layout(context.stream.id, codec.layout);
    history.flush(superseded.size() > 0);
    write(superseded, R"(INSERT INTO phen_catalog.superseded (stream_id, piece, key, entity, state, until)
                         SELECT $1, 0, * FROM replaced)");
    write(discarded, "DELETE FROM phen_catalog.working_memory m USING discarded WHERE m.ctid = place");
    write(changed, "UPDATE phen_catalog.working_memory m SET state = c.state, due = c.due FROM changed c "
                   "WHERE m.ctid = place");
    write(created, R"(INSERT INTO phen_catalog.working_memory (stream_id, division, key, entity, state, due)
                      SELECT $1, $2, * FROM created)");
}

void forget_other_divisions(Stream& stream, const std::set<std::string>& kept) {
    if (std::erase_if(stream.parts, [&](const auto& part) { return !kept.contains(part.first.first); }) ==
            0 &&
        stream.format == stored_format)
        return;
    store_parts(stream);
    for (const char* sql :
         {"DELETE FROM phen_catalog.working_memory WHERE stream_id = $1 AND division <> ALL ($2)",
          "DELETE FROM phen_catalog.history WHERE stream_id = $1 AND division <> ALL ($2)"})
        execute_on_catalogue(sql, {sql_integer(stream.id), sql_texts({kept.begin(), kept.end()})});
}

} // namespace phen

#include "language/names.hpp"

#include "postgres/batch/memory_store.hpp"

extern "C" {
#include "catalog/pg_collation.h"
}

namespace phen {
namespace {

// A btree cannot index a long value, so a long entity is keyed by its digest.
constexpr std::size_t longest_plain_key = 31;

SqlValue sql_place(const ItemPointerData& place) {
    return {TIDOID, PointerGetDatum(&place)};
}

} // namespace

MemoryStore::MemoryStore(BatchContext& batch, const Division& stored)
    : division(stored), context(batch), created("created", {{"key", BYTEAOID},
                                                            {"entity", TEXTOID, C_COLLATION_OID},
                                                            {"state", BYTEAOID},
                                                            {"due", TIMESTAMPTZOID}}),
      changed("changed", {{"place", TIDOID}, {"state", BYTEAOID}, {"due", TIMESTAMPTZOID}}),
      discarded("discarded", {{"place", TIDOID}}),
      appended("appended", {{"key", BYTEAOID}, {"entity", TEXTOID, C_COLLATION_OID}, {"state", BYTEAOID}}) {}

std::string MemoryStore::key_of(Value entity) const {
    std::string text = entity_text(context.dictionary, entity);
    if (text.size() <= longest_plain_key)
        return text;
    const Datum bytes = sql_bytes(text).datum;
    const Datum digest = server([&] { return DirectFunctionCall1(sha256_bytea, bytes); });
    return {VARDATA_ANY(digest), VARSIZE_ANY_EXHDR(digest)};
}

SqlValues MemoryStore::with_keys(std::span<const Value> entities,
                                 std::unordered_map<std::string, std::size_t>& places) const {
    SqlValues keys;
    for (const Value entity : entities)
        keys.push_back(sql_bytes(places.emplace(key_of(entity), keys.size()).first->first));
    return {sql_integer(context.stream.id), sql_text(division.name), sql_array(BYTEAOID, keys)};
}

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

std::vector<std::string> MemoryStore::entities_with_history() const {
    return entities(
        "SELECT DISTINCT entity FROM phen_catalog.history WHERE stream_id = $1 AND division = $2");
}

std::vector<MemoryStore::Stored> MemoryStore::load(std::span<const Value> entities) const {
    std::vector<Stored> stored(entities.size());
    std::unordered_map<std::string, std::size_t> places;
    execute_on_catalogue(
        R"(SELECT m.key, m.state, m.due, m.ctid
           FROM unnest($3) AS wanted (key),
                LATERAL (SELECT ctid, * FROM phen_catalog.working_memory
                         WHERE stream_id = $1 AND division = $2 AND key = wanted.key OFFSET 0) m)",
        with_keys(entities, places), [&](const SqlRow& row) {
            // An empty state must not pass for none.
            stored[places.at(row.text(0))] = {row.bytes(1).empty() ? "?" : row.text(1), row.time(2, open_end),
                                              *reinterpret_cast<ItemPointer>(DatumGetPointer(row.values[3]))};
        });
    return stored;
}

std::vector<std::vector<std::string>> MemoryStore::take_history(std::span<const Value> entities) const {
    std::vector<std::vector<std::string>> pieces(entities.size());
    std::unordered_map<std::string, std::size_t> places;
    execute_on_catalogue(
        R"(WITH taken AS (DELETE FROM phen_catalog.history
                          WHERE stream_id = $1 AND division = $2 AND key = ANY ($3) RETURNING key, piece, state)
           SELECT key, state FROM taken ORDER BY piece)",
        with_keys(entities, places),
        [&](const SqlRow& row) { pieces[places.at(row.text(0))].push_back(row.text(1)); });
    return pieces;
}

void MemoryStore::refuse(Value entity, const DamagedState& damage) const {
    const std::string whose =
        entity == no_value ? "" : " for " + quoted(entity_text(context.dictionary, entity));
    throw SqlError(ERRCODE_DATA_CORRUPTED,
                   "the working memory of stream " + quoted(context.stream.name) + whose +
                       " is damaged: " + damage.what(),
                   "CALL phen_refresh(" +
                       std::string(server([&] { return quote_literal_cstr(context.stream.name.c_str()); })) +
                       ") rebuilds it from the input.");
}

WorkingMemory MemoryStore::decode(Value entity, const Stored& stored) const {
    try {
        return stored.bytes.empty() ? empty_memory(division)
                                    : decode_memory(context.codec(division, entity), stored.bytes);
    } catch (const DamagedState& damage) {
        refuse(entity, damage);
    }
}

History MemoryStore::decode(Value entity, const std::vector<std::string>& pieces) const {
    History history(division.nodes.size());
    try {
        for (const std::string& piece : pieces)
            merge_into(history, decode_history(context.codec(division, entity), piece), division);
    } catch (const DamagedState& damage) {
        refuse(entity, damage);
    }
    return history;
}

void MemoryStore::save(Value entity, const WorkingMemory& memory, Time due, const Stored& before) {
    const std::string bytes = encode(context.codec(division, entity), memory);
    const SqlValue due_value = due == open_end ? sql_null(TIMESTAMPTZOID) : sql_time(due);
    if (before.bytes.empty())
        created.add({sql_bytes(key_of(entity)), sql_text(entity_text(context.dictionary, entity)),
                     sql_bytes(bytes), due_value});
    else if (bytes != before.bytes || due != before.due)
        changed.add({sql_place(before.place), sql_bytes(bytes), due_value});
}

void MemoryStore::append(Value entity, const History& history) {
    if (!is_empty(history))
        appended.add({sql_bytes(key_of(entity)), sql_text(entity_text(context.dictionary, entity)),
                      sql_bytes(encode(context.codec(division, entity), history))});
}

void MemoryStore::flush() {
    const auto write = [&](const RowStore& rows, const char* sql) {
        if (rows.size() > 0)
            execute_on_catalogue(sql, {sql_integer(context.stream.id), sql_text(division.name)}, {}, {&rows});
        rows.clear();
    };
    write(discarded, "DELETE FROM phen_catalog.working_memory m USING discarded WHERE m.ctid = place");
    write(changed, "UPDATE phen_catalog.working_memory m SET state = c.state, due = c.due FROM changed c "
                   "WHERE m.ctid = place");
    write(created, R"(INSERT INTO phen_catalog.working_memory (stream_id, division, key, entity, state, due)
                      SELECT $1, $2, * FROM created)");
    write(appended, R"(INSERT INTO phen_catalog.history (stream_id, division, key, entity, state)
                       SELECT $1, $2, * FROM appended)");
}

void MemoryStore::advance(FactStore& facts, const Query& query, bool keeps_empty, const Report& report) {
    std::vector<Value> all;
    std::ranges::transform(facts.entities(), std::back_inserter(all), &FactStore::Entity::value);
    Solver solver(context.solver, division, all);
    const Engine engine{context.plan, division, solver};
    for (std::span rest(all); !rest.empty();) {
        const ScopedContext chunk_memory;
        const std::span entities = rest.first(std::min(rest.size(), entities_per_chunk));
        rest = rest.subspan(entities.size());
        const std::vector<Stored> stored = load(entities);
        for (std::size_t i = 0; i < entities.size(); ++i) {
            chunk_memory.reset();
            WorkingMemory memory = decode(entities[i], stored[i]);
            const Answer answer = evaluate(engine, memory, facts.take(facts.entity(entities[i])), query);
            report(answer, memory);
            if (query.purpose != Purpose::recognise)
                continue;
            append(entities[i], answer.history);
            if (keeps_empty || answer.due != open_end || !is_empty(memory))
                save(entities[i], memory, answer.due, stored[i]);
            else if (!stored[i].bytes.empty())
                discarded.add({sql_place(stored[i].place)});
        }
    }
}

void forget_other_divisions(const Stream& stream, const Plan& plan) {
    std::vector<std::string> names;
    std::ranges::transform(plan.divisions, std::back_inserter(names), &Division::name);
    for (const char* sql :
         {"DELETE FROM phen_catalog.working_memory WHERE stream_id = $1 AND division <> ALL ($2)",
          "DELETE FROM phen_catalog.history WHERE stream_id = $1 AND division <> ALL ($2)"})
        execute_on_catalogue(sql, {sql_integer(stream.id), sql_texts(names)});
}

} // namespace phen

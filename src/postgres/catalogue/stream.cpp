#include "language/names.hpp"
#include "language/parser.hpp"

#include <algorithm>

#include "postgres/catalogue/stream.hpp"
#include "postgres/catalogue/stream_locks.hpp"
#include "postgres/server/times.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_collation.h"
#include "commands/tablecmds.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

std::optional<Stream> read_stream(const std::string& name) {
    require_current_catalogue();
    std::optional<Stream> found;
    execute_on_catalogue(
        R"(SELECT s.id, c.relnamespace, s.anchor, s.schemas, s.step, s.window_size, s.resolution, s.since,
                  s.query_time, s.window_start, s.follow_changes, s.on_error = 'skip', s.keep, s.purges,
                  s.trimmed_before, s.format, EXISTS (SELECT FROM phen_catalog.subscriber WHERE stream_id = s.id)
           FROM phen_catalog.stream s
           JOIN pg_class c ON c.oid = s.anchor
           JOIN pg_namespace n ON n.oid = c.relnamespace AND n.nspname = s.name
           WHERE s.name = $1)",
        {sql_text(name)}, [&](const SqlRow& row) {
            Stream& stream = found.emplace();
            stream.id = row.integer(0);
            stream.name = name;
            stream.schema = row.oid(1);
            stream.anchor = row.oid(2);
            stream.schemas = row.text(3);
            stream.step = duration_of(DatumGetIntervalP(row.values[4]), "step");
            stream.window = duration_of(DatumGetIntervalP(row.values[5]), "window_size");
            stream.tick = duration_of(DatumGetIntervalP(row.values[6]), "resolution");
            stream.since = row.time(7, distant_past);
            stream.query_time = row.time(8, distant_past);
            stream.window_start = row.time(9, floor_to_tick(stream.since, stream.tick));
            stream.follows_changes = row.flag(10);
            stream.on_error = row.flag(11) ? OnError::skip : OnError::stop;
            if (!row.nulls[12])
                stream.retention = {duration_of(DatumGetIntervalP(row.values[12]), "keep"), row.flag(13)};
            stream.trimmed_before = row.time(14, distant_past);
            stream.format = static_cast<int>(row.integer(15));
            stream.has_subscribers = row.flag(16);
        });
    if (found)
        found->owner = owner_of_schema(found->schema);
    return found;
}

std::optional<Fingerprint> fingerprint_in(const SqlRow& row, int column) {
    return row.nulls[column] ? std::nullopt : std::optional(static_cast<Fingerprint>(row.integer(column)));
}

SqlValue sql_fingerprint(std::optional<Fingerprint> fingerprint) {
    return fingerprint ? sql_integer(static_cast<std::int64_t>(*fingerprint)) : sql_null(INT8OID);
}

void read_phenomena(Stream& stream) {
    execute_on_catalogue(
        R"(SELECT id, name, definition, depends_on, relation, CASE WHEN relation = 0 THEN NULL ELSE computed_as END,
                  horizon, sealed_before, stale_from, stale_until, is_tallied, tracked_table, tracked_by,
                  unusable_rows, entity_column, is_input, suspended_for, left_at, missed_from, retry_at
           FROM phen_catalog.phenomenon WHERE stream_id = $1 ORDER BY id)",
        {sql_integer(stream.id)}, [&](const SqlRow& row) {
            stream.phenomena.push_back(
                {row.integer(0), row.text(1), row.text(2), row.texts(3), row.oid(4), fingerprint_in(row, 5),
                 Horizon{row.time(6, distant_past), row.time(7, distant_past)},
                 Span{row.time(8, open_end), row.time(9, distant_past)}, row.flag(10), row.oid(11),
                 row.text(12), row.nulls[13] ? std::nullopt : std::optional(row.integer(13)),
                 row.nulls[14] ? std::nullopt : std::optional<std::size_t>(row.integer(14)), row.flag(15),
                 row.nulls[16]
                     ? std::nullopt
                     : std::optional(Suspension{row.text(16), row.time(17, open_end), row.time(18, open_end),
                                                row.time(19, distant_past)})});
        });
    execute_on_catalogue(
        R"(SELECT division, name, identity, computed_as, nodes, begins_at, blind_until, wording
           FROM phen_catalog.part WHERE stream_id = $1)",
        {sql_integer(stream.id)}, [&](const SqlRow& row) {
            const std::vector<std::int64_t> nodes = row.numbers(4);
            stream.parts[{row.text(0), to_utf8(row.text(1))}] = {
                static_cast<Fingerprint>(row.integer(2)),
                fingerprint_in(row, 3),
                {nodes.begin(), nodes.end()},
                {row.time(5, distant_past), row.time(6, distant_past)},
                static_cast<Fingerprint>(row.integer(7))};
        });
    execute_on_catalogue(
        "SELECT unnest(written_sql), unnest(resolved_sql) FROM phen_catalog.stream WHERE id = $1",
        {sql_integer(stream.id)},
        [&](const SqlRow& row) { stream.resolved_sql.emplace(row.text(0), row.text(1)); });
}

void check_rights(const Stream& stream, Access access) {
    if (access >= Access::change && !server([&] { return has_privs_of_role(GetUserId(), stream.owner); }))
        throw SqlError(ERRCODE_INSUFFICIENT_PRIVILEGE, "must be owner of stream " + quoted(stream.name));
    if (!server([&] { return may_use_schema(stream.schema, GetUserId()); }))
        throw SqlError(ERRCODE_INSUFFICIENT_PRIVILEGE, "permission denied for stream " + quoted(stream.name),
                       "Its owner can grant USAGE on its schema.");
}

// ALTER SCHEMA ... OWNER TO hands the stream over, so what phen made in the schema follows.
void hand_objects_to_owner(const Stream& stream) {
    if (owner_of_relation(stream.anchor) == stream.owner)
        return;
    std::vector<Oid> relations{stream.anchor};
    for (const StoredPhenomenon& phenomenon : stream.phenomena)
        relations.push_back(phenomenon.relation);
    server([&] {
        for (const Oid relation : relations)
            if (get_rel_namespace(relation) == stream.schema)
                ATExecChangeOwner(relation, stream.owner, true, AccessExclusiveLock);
        CommandCounterIncrement();
    });
}

} // namespace

StoredPhenomenon* Stream::find(const std::string& utf8_name) {
    const auto found = std::ranges::find(phenomena, from_utf8(utf8_name), &StoredPhenomenon::name);
    return found == phenomena.end() ? nullptr : &*found;
}

StoredPhenomenon& Stream::stored(const Phenomenon& phenomenon) {
    if (StoredPhenomenon* found = find(phenomenon.name()))
        return *found;
    throw std::logic_error("the catalogue does not match its own definitions");
}

std::vector<Statement> Stream::statements() const {
    std::vector<Statement> all;
    for (const StoredPhenomenon& phenomenon : phenomena)
        for (Statement& statement : parse(to_utf8(phenomenon.definition))) {
            statement.number = static_cast<StatementNumber>(std::min<std::size_t>(all.size(), nobody));
            all.push_back(std::move(statement));
        }
    return all;
}

std::set<std::string> Stream::with_dependents(const std::string& phenomenon) const {
    std::set names{phenomenon};
    for (std::size_t known = 0; known != names.size();) {
        known = names.size();
        for (const StoredPhenomenon& each : phenomena)
            if (std::ranges::any_of(each.depends_on, [&](auto& used) { return names.contains(used); }))
                names.insert(each.name);
    }
    return names;
}

std::set<Fingerprint> Stream::dormant_identities(const Division& division) const {
    std::set<Fingerprint> identities;
    if (has_suspended())
        for (const auto& [names, part] : parts)
            if (names.first == division.name)
                identities.insert(part.nodes.begin(), part.nodes.end());
    return identities;
}

std::vector<Time> Stream::horizons(const Plan& plan) {
    std::vector<Time> all;
    for (const Phenomenon& phenomenon : plan.phenomena) {
        Time horizon = phenomenon.is_input() ? stored(phenomenon).horizon.sealed_before : distant_past;
        if (phenomenon.kind() == Kind::state)
            horizon = floor_to_tick(earlier_by(horizon, 1), tick);
        for (const std::size_t used : phenomenon.depends_on)
            horizon = std::max(horizon, all[used]);
        all.push_back(horizon);
    }
    return all;
}

Time Stream::window_start_after(Time time) const {
    const Time start = as_timestamp(later_by(earlier_by(time, window - step), 1));
    return std::max(window_start, floor_to_tick(start, tick));
}

std::optional<Stream> find_stream(const std::string& name, Access access) {
    if (access != Access::read)
        server([] { PreventCommandIfReadOnly("a change to a stream"); });
    // The stream may be dropped, made anew or given away while this waits for its lock.
    for (Oid locked = InvalidOid;;) {
        std::optional<Stream> stream = read_stream(name);
        if (!stream)
            return std::nullopt;
        check_rights(*stream, access);
        if (access != Access::read && stream->anchor != locked) {
            locked = stream->anchor;
            if (access == Access::run)
                lock_for_run(stream->id, locked, WhenBusy::wait);
            else
                lock_for_change(locked);
            continue;
        }
        // Every change updates this row, so a snapshot from before the last one fails here.
        if (access != Access::read && IsolationUsesXactSnapshot())
            execute_on_catalogue("SELECT FROM phen_catalog.stream WHERE id = $1 FOR NO KEY UPDATE",
                                 {sql_integer(stream->id)});
        read_phenomena(*stream);
        if (access >= Access::change)
            hand_objects_to_owner(*stream);
        return stream;
    }
}

Stream open_stream(const std::string& name, Access access) {
    if (std::optional<Stream> stream = find_stream(name, access))
        return std::move(*stream);
    throw SqlError(ERRCODE_UNDEFINED_OBJECT, "stream " + quoted(name) + " does not exist",
                   "phen_create makes a stream, and the view phen_streams lists them.");
}

void hand_streams_to_owners() {
    if (!catalogue_is_current()) // the stream's next change does it
        return;
    std::vector<std::string> names;
    execute_on_catalogue(R"(SELECT s.name FROM phen_catalog.stream s
                            JOIN pg_class c ON c.oid = s.anchor JOIN pg_namespace n ON n.oid = c.relnamespace
                            WHERE c.relowner <> n.nspowner)",
                         {}, [&](const SqlRow& row) { names.push_back(row.text(0)); });
    for (const std::string& name : names)
        if (std::optional<Stream> stream = read_stream(name)) {
            lock_for_change(stream->anchor);
            read_phenomena(*stream);
            hand_objects_to_owner(*stream);
        }
}

void store_definition(const Stream& stream, StoredPhenomenon& stored, const Phenomenon& phenomenon) {
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.phenomenon (stream_id, name, kind, is_input, level, depends_on, definition)
           VALUES ($1, $2, $3, $4, $5, $6, $7)
           ON CONFLICT (stream_id, name) DO UPDATE
           SET (kind, is_input, level, depends_on, definition) = ($3, $4, $5, $6, $7)
           RETURNING id)",
        {sql_integer(stream.id), sql_text(stored.name), sql_text(kind_name(phenomenon.kind())),
         SqlValue{BOOLOID, BoolGetDatum(phenomenon.is_input())}, sql_integer(phenomenon.level),
         sql_texts(stored.depends_on), sql_text(stored.definition)},
        [&](const SqlRow& row) { stored.id = row.integer(0); });
}

void store_state(const StoredPhenomenon& stored) {
    const auto if_stale = [&](Time time) {
        return stored.is_stale() ? sql_time(time) : sql_null(TIMESTAMPTZOID);
    };
    const Suspension suspension = stored.suspension.value_or(Suspension());
    const auto if_suspended = [&](SqlValue value) {
        return stored.suspension ? value : sql_null(value.type);
    };
    execute_on_catalogue(
        R"(UPDATE phen_catalog.phenomenon
           SET (relation, computed_as, horizon, sealed_before, stale_from, stale_until, is_tallied, tracked_table,
                tracked_by, unusable_rows, entity_column, suspended_for, left_at, missed_from, retry_at) =
               ($2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16)
           WHERE id = $1)",
        {sql_integer(stored.id), sql_relation(stored.relation), sql_fingerprint(stored.computed_as),
         sql_time_or_null(stored.horizon.shown), sql_time_or_null(stored.horizon.sealed_before),
         if_stale(stored.stale.start), if_stale(stored.stale.end), sql_flag(stored.is_tallied),
         sql_relation(stored.tracked_table), sql_text(stored.tracked_by),
         stored.unusable_rows ? sql_integer(*stored.unusable_rows) : sql_null(INT8OID),
         stored.entity_column ? sql_integer(static_cast<std::int64_t>(*stored.entity_column))
                              : sql_null(INT8OID),
         if_suspended(sql_text(suspension.error)), if_suspended(sql_time(suspension.left_at)),
         if_suspended(sql_time(suspension.missed_from)), if_suspended(sql_time(suspension.retry_at))});
}

void store_clock(const Stream& stream) {
    execute_on_catalogue(
        R"(UPDATE phen_catalog.stream SET (query_time, window_start, trimmed_before, format) = ($2, $3, $4, $5)
           WHERE id = $1)",
        {sql_integer(stream.id), sql_time_or_null(stream.query_time), sql_time_or_null(stream.window_start),
         sql_time_or_null(stream.trimmed_before), sql_integer(stream.format)});
}

void store_parts(const Stream& stream) {
    const RowStore parts("parts", {{"division", TEXTOID, C_COLLATION_OID},
                                   {"name", TEXTOID, C_COLLATION_OID},
                                   {"identity", INT8OID},
                                   {"computed_as", INT8OID},
                                   {"nodes", INT8ARRAYOID},
                                   {"begins_at", TIMESTAMPTZOID},
                                   {"blind_until", TIMESTAMPTZOID},
                                   {"wording", INT8OID}});
    for (const auto& [names, part] : stream.parts)
        parts.add({sql_text(names.first), sql_text(from_utf8(names.second)), sql_fingerprint(part.identity),
                   sql_fingerprint(part.computed_as),
                   sql_integers(std::vector<std::int64_t>(part.nodes.begin(), part.nodes.end())),
                   sql_time_or_null(part.beginning.at), sql_time(part.beginning.blind_until),
                   sql_fingerprint(part.wording)});
    execute_on_catalogue("DELETE FROM phen_catalog.part WHERE stream_id = $1", {sql_integer(stream.id)});
    execute_on_catalogue("INSERT INTO phen_catalog.part SELECT $1, * FROM parts", {sql_integer(stream.id)},
                         {}, {&parts});
}

void forget_phenomenon(std::int64_t id) {
    if (catalogue_is_current())
        for (const char* sql : {"DELETE FROM phen_catalog.input_day WHERE input_id = $1",
                                "DELETE FROM phen_catalog.static_row WHERE input_id = $1",
                                "DELETE FROM phen_catalog.deletion WHERE input_id = $1"})
            execute_on_catalogue(sql, {sql_integer(id)});
    for (const char* sql : {"DELETE FROM phen_catalog.change_log WHERE input_id = $1",
                            "DELETE FROM phen_catalog.known_partition WHERE input_id = $1",
                            "DELETE FROM phen_catalog.phenomenon WHERE id = $1"})
        execute_on_catalogue(sql, {sql_integer(id)});
}

void count_inexact_repairs(const Stream& stream, std::int64_t more) {
    execute_on_catalogue(
        "UPDATE phen_catalog.stream SET inexact_repairs = inexact_repairs + $2 WHERE id = $1",
        {sql_integer(stream.id), sql_integer(more)});
}

void forget_stream(std::int64_t id) {
    std::vector<std::int64_t> phenomena;
    execute_on_catalogue("SELECT id FROM phen_catalog.phenomenon WHERE stream_id = $1", {sql_integer(id)},
                         [&](const SqlRow& row) { phenomena.push_back(row.integer(0)); });
    std::ranges::for_each(phenomena, forget_phenomenon);
    if (catalogue_is_current())
        for (const char* sql : {R"(DELETE FROM phen_catalog.change c USING phen_catalog.subscriber s
                                   WHERE s.id = c.subscriber_id AND s.stream_id = $1)",
                                "DELETE FROM phen_catalog.subscriber WHERE stream_id = $1",
                                "DELETE FROM phen_catalog.layout WHERE stream_id = $1",
                                "DELETE FROM phen_catalog.part WHERE stream_id = $1",
                                "DELETE FROM phen_catalog.repair WHERE stream_id = $1",
                                "DELETE FROM phen_catalog.reject WHERE stream_id = $1",
                                "DELETE FROM phen_catalog.superseded WHERE stream_id = $1"})
            execute_on_catalogue(sql, {sql_integer(id)});
    for (const char* sql : {"DELETE FROM phen_catalog.working_memory WHERE stream_id = $1",
                            "DELETE FROM phen_catalog.history WHERE stream_id = $1",
                            "DELETE FROM phen_catalog.run WHERE stream_id = $1",
                            "DELETE FROM phen_catalog.schedule WHERE stream_id = $1",
                            "DELETE FROM phen_catalog.stream WHERE id = $1"})
        execute_on_catalogue(sql, {sql_integer(id)});
}

} // namespace phen

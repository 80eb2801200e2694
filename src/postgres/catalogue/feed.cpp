#include "language/names.hpp"

#include "postgres/catalogue/feed.hpp"
#include "postgres/server/settings.hpp"

extern "C" {
#include "utils/acl.h"
#include "utils/rls.h"
}

namespace phen {
namespace {

// Of a subscriber s, where $1 is the stream and $2 the table's name.
const std::string listens =
    "s.stream_id = $1 AND s.missed_at IS NULL AND (s.phenomena IS NULL OR $2 = ANY (s.phenomena))";

const char* name_of(RowChange change) {
    constexpr std::array names{"added", "changed", "withdrawn"};
    return names.at(static_cast<std::size_t>(change));
}

// A row that an open transaction is acknowledging is left to it, so that no listener holds up a run.
void mark_as_missing(std::int64_t subscriber, const std::string& cause) {
    execute_on_catalogue(
        "UPDATE phen_catalog.subscriber SET (missed_at, missed_for) = (now(), $2) WHERE id = $1",
        {sql_integer(subscriber), sql_text(cause)});
    execute_on_catalogue(R"(DELETE FROM phen_catalog.change WHERE subscriber_id = $1 AND sequence IN (
                                SELECT sequence FROM phen_catalog.change WHERE subscriber_id = $1
                                FOR UPDATE SKIP LOCKED))",
                         {sql_integer(subscriber)});
}

} // namespace

FeedWriter::FeedWriter(const Stream& stream, const StoredPhenomenon& stored,
                       const std::vector<std::string>& head)
    : stream_id(stream.id), name(stored.name), table(stored.relation) {
    if (!stream.has_subscribers)
        return;
    std::vector<std::string> values;
    std::ranges::transform(head, std::back_inserter(values),
                           [](const std::string& column) { return "t." + column; });
    columns = "t.id, t.start_time, t.end_time, (SELECT pg_catalog.to_jsonb(h.*) FROM (SELECT " +
              comma_separated(values) +
              ") h), pg_catalog.to_jsonb(t.*) - '{id,start_time,end_time,during}'::pg_catalog.text[]";
    noted.emplace("noted", std::vector<RowStore::Column>{{"place", INT8OID},
                                                         {"change", TEXTOID},
                                                         {"id", INT8OID},
                                                         {"start_time", TIMESTAMPTZOID},
                                                         {"end_time", TIMESTAMPTZOID},
                                                         {"arguments", JSONBOID},
                                                         {"other_columns", JSONBOID}});
}

std::uint64_t FeedWriter::execute(RowChange change, const std::string& sql, const SqlValues& arguments,
                                  const std::vector<const RowStore*>& tables) {
    return noted ? note(change, sql + " RETURNING " + columns, arguments, tables)
                 : phen::execute(sql, arguments, {}, tables);
}

void FeedWriter::withdraw_all() {
    if (noted)
        note(RowChange::withdrawn,
             "SELECT " + columns + " FROM " + qualified_name(table) + " t ORDER BY t.id", {}, {});
}

std::uint64_t FeedWriter::note(RowChange change, const std::string& sql, const SqlValues& arguments,
                               const std::vector<const RowStore*>& tables) {
    const RowStore& rows = noted.value();
    const SqlValue kind = sql_text(name_of(change));
    const auto add = [&](const SqlRow& row) {
        rows.add(with_columns_of(row, {sql_integer(rows.size() + 1), kind}));
    };
    return phen::execute(sql, arguments, add, tables);
}

void FeedWriter::flush() {
    if (!noted || noted->size() == 0)
        return;
    static const std::string sql = R"(
        WITH told AS (
            UPDATE phen_catalog.subscriber s SET last_sequence = last_sequence + $4
            WHERE )" + listens + R"(
              AND (SELECT has_any_column_privilege(oid, $3, 'SELECT') FROM pg_roles WHERE rolname = s.role) IS NOT FALSE
            RETURNING id, last_sequence - $4 AS before,
                      coalesce(last_sequence + 1 - (SELECT min(sequence) FROM phen_catalog.change
                                                    WHERE subscriber_id = s.id), $4) > $5 AS is_full),
        kept AS (
            INSERT INTO phen_catalog.change
            SELECT told.id, before + place, n.id, start_time, end_time, now(), $2, change, arguments, other_columns
            FROM told, noted n WHERE NOT is_full)
        SELECT id FROM told WHERE is_full)";
    std::vector<std::int64_t> full;
    execute_on_catalogue(sql,
                         {sql_integer(stream_id), sql_text(name), SqlValue{OIDOID, ObjectIdGetDatum(table)},
                          sql_integer(noted->size()), sql_integer(settings::feed_backlog)},
                         [&](const SqlRow& row) { full.push_back(row.integer(0)); }, {&*noted});
    noted->clear();
    for (const std::int64_t subscriber : full)
        mark_as_missing(subscriber, "its backlog passed phen.feed_backlog");
}

void withdraw_table(const Stream& stream, const StoredPhenomenon& stored,
                    const std::vector<std::string>& head) {
    FeedWriter writer(stream, stored, head);
    writer.withdraw_all();
    writer.flush();

    const SqlValue name = sql_text(stored.name);
    std::vector<std::pair<std::int64_t, Oid>> subscribers;
    execute_on_catalogue(
        R"(SELECT s.id, (SELECT oid FROM pg_roles WHERE rolname = s.role) FROM phen_catalog.subscriber s
           WHERE s.stream_id = $1 AND s.missed_at IS NULL
             AND EXISTS (SELECT FROM phen_catalog.change WHERE subscriber_id = s.id AND phenomenon = $2))",
        {sql_integer(stream.id), name},
        [&](const SqlRow& row) { subscribers.emplace_back(row.integer(0), row.oid(1)); });
    for (const auto& [id, role] : subscribers)
        if (OidIsValid(role) && may_read_all(stored.relation, role, stream.owner))
            execute_on_catalogue("UPDATE phen_catalog.change SET other_columns = NULL WHERE subscriber_id = "
                                 "$1 AND phenomenon = $2",
                                 {sql_integer(id), name});
        else
            mark_as_missing(id, "table " + quoted(stored.name) + " was replaced or removed");
    // So that the drop is not taken for a user's.
    execute_on_catalogue("UPDATE phen_catalog.phenomenon SET relation = NULL WHERE id = $1",
                         {sql_integer(stored.id)});
}

void note_lost_table(std::int64_t stream_id, const std::string& name) {
    std::vector<std::int64_t> subscribers;
    execute_on_catalogue("SELECT id FROM phen_catalog.subscriber s WHERE " + listens,
                         {sql_integer(stream_id), sql_text(name)},
                         [&](const SqlRow& row) { subscribers.push_back(row.integer(0)); });
    for (const std::int64_t subscriber : subscribers)
        mark_as_missing(subscriber, "table " + quoted(name) + " was dropped");
}

bool may_read_all(Oid table, Oid reader, Oid owner) {
    return server([&] {
        return pg_class_aclcheck(table, reader, ACL_SELECT) == ACLCHECK_OK &&
               (has_privs_of_role(reader, owner) || check_enable_rls(table, reader, true) != RLS_ENABLED);
    });
}

} // namespace phen

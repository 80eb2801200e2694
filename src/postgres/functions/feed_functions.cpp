// phen_subscribe, phen_unsubscribe, phen_changes and phen_acknowledge.
#include "language/names.hpp"

#include "postgres/catalogue/detection_table.hpp"
#include "postgres/catalogue/input_view.hpp"
#include "postgres/questions/row_policies.hpp"
#include "postgres/server/calls.hpp"
#include "postgres/shards/sharded_stream.hpp"

extern "C" {
#include "catalog/pg_collation.h"
#include "utils/acl.h"
}

namespace phen {
namespace {

constexpr std::int64_t page_rows = 5000;

struct Subscriber {
    std::int64_t id;
    std::int64_t last_sequence;
    std::string missed_for; // empty if it has missed nothing
};

std::optional<Subscriber> find_subscriber(const Stream& stream, const std::string& name) {
    std::optional<Subscriber> found;
    Oid role = InvalidOid;
    execute_on_catalogue(
        R"(SELECT id, last_sequence, missed_for, (SELECT oid FROM pg_roles WHERE rolname = s.role)
                            FROM phen_catalog.subscriber s WHERE stream_id = $1 AND name = $2)",
        {sql_integer(stream.id), sql_text(name)}, [&](const SqlRow& row) {
            found = {row.integer(0), row.integer(1), row.text(2)};
            role = row.oid(3);
        });
    if (found && !server([&] {
            return has_privs_of_role(GetUserId(), stream.owner) ||
                   (OidIsValid(role) && has_privs_of_role(GetUserId(), role));
        }))
        throw SqlError(ERRCODE_INSUFFICIENT_PRIVILEGE,
                       "subscriber " + quoted(name) + " belongs to another role");
    return found;
}

Subscriber open_subscriber(const Stream& stream, const std::string& name) {
    if (std::optional<Subscriber> found = find_subscriber(stream, name))
        return std::move(*found);
    throw SqlError(ERRCODE_UNDEFINED_OBJECT,
                   "stream " + quoted(stream.name) + " has no subscriber " + quoted(name),
                   "phen_subscribe adds one, and the view phen_subscribers lists them.");
}

std::vector<std::string> shown_columns(Oid table) {
    std::vector<std::string> names = head_names(table);
    names.insert(names.end(), {"id", "start_time", "end_time"});
    return names;
}

void check_table(const Stream& stream, const std::string& name) {
    std::vector<std::string> tables;
    for (const StoredPhenomenon& stored : stream.phenomena) {
        if (stored.is_input || !OidIsValid(stored.relation))
            continue;
        tables.push_back(stored.name);
        if (stored.name != name)
            continue;
        if (may_select_sql(stored.relation, shown_columns(stored.relation), "") == "false")
            throw SqlError(ERRCODE_INSUFFICIENT_PRIVILEGE, "permission denied for table " + quoted(name));
        return;
    }
    throw SqlError(ERRCODE_UNDEFINED_OBJECT,
                   "stream " + quoted(stream.name) + " has no table " + quoted(name),
                   nearest_name_hint(name, tables));
}

// Selects the rows of a page that the current role may see.
Filter visible_changes(const Stream& stream) {
    const std::string whole_row = R"(c.other_columns || pg_catalog.jsonb_build_object(
        'id', c.id, 'start_time', c.start_time, 'end_time', c.end_time,
        'during', pg_catalog.tstzrange(c.start_time, c.end_time, CASE c.start_time WHEN c.end_time THEN '[]' ELSE '[)' END)))";
    Filter query{
        R"(SELECT sequence, phenomenon, change, id, arguments, start_time, end_time, changed_at FROM _phen_page c
                    WHERE CASE WHEN other_columns IS NULL THEN true)",
        {}};
    for (const StoredPhenomenon& stored : stream.phenomena)
        if (!stored.is_input && OidIsValid(stored.relation))
            query.sql += " WHEN phenomenon = " + query.add(sql_text(stored.name)) + " THEN " +
                         may_select_sql(stored.relation, shown_columns(stored.relation), whole_row);
    query.sql += " END ORDER BY sequence";
    return query;
}

void list_changes(const Stream& stream, const Subscriber& subscriber, std::int64_t wanted,
                  const ResultRows& result) {
    const RowStore page("_phen_page", {{"sequence", INT8OID},
                                       {"phenomenon", TEXTOID, DEFAULT_COLLATION_OID},
                                       {"change", TEXTOID, DEFAULT_COLLATION_OID},
                                       {"id", INT8OID},
                                       {"arguments", JSONBOID},
                                       {"start_time", TIMESTAMPTZOID},
                                       {"end_time", TIMESTAMPTZOID},
                                       {"changed_at", TIMESTAMPTZOID},
                                       {"other_columns", JSONBOID}});
    std::optional<Filter> query;
    for (std::int64_t last = 0, size = wanted; wanted > 0; size *= 2, page.clear()) {
        size = std::min(size, page_rows);
        execute_on_catalogue(
            R"(SELECT sequence, phenomenon, change, id, arguments, start_time, end_time, changed_at, other_columns
               FROM phen_catalog.change WHERE subscriber_id = $1 AND sequence > $2 ORDER BY sequence LIMIT $3)",
            {sql_integer(subscriber.id), sql_integer(last), sql_integer(size)}, [&](const SqlRow& row) {
                last = row.integer(0);
                page.add(with_columns_of(row));
            });
        if (page.size() == 0)
            return;
        if (!query)
            query = visible_changes(stream);
        const auto add = [&](const SqlRow& row) {
            if (wanted-- > 0)
                result.add(with_columns_of(row));
        };
        execute(query->sql, query->arguments, add, {&page});
    }
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_subscribe) {
    using namespace phen;
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::subscribe);
    const std::string name = text_argument(fcinfo, 1, "subscriber");
    const std::optional<std::vector<std::string>> tables = names_argument(fcinfo, 2, "phenomena");
    if (is_sharded(stream.name))
        throw SqlError(ERRCODE_FEATURE_NOT_SUPPORTED,
                       "phen_subscribe cannot be used on sharded stream " + quoted(stream.name),
                       "Subscribe on each shard.");
    if (name.empty() || name.size() >= NAMEDATALEN)
        throw SqlError(ERRCODE_INVALID_NAME, "a subscriber's name must have from 1 to " +
                                                 std::to_string(NAMEDATALEN - 1) + " bytes");
    const ActingAs caller(GetUserId());
    for (const std::string& table : tables.value_or(std::vector<std::string>()))
        check_table(stream, table);
    find_subscriber(stream, name); // refuses another role's
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.subscriber (stream_id, name, role, phenomena) VALUES ($1, $2, $3, $4)
                            ON CONFLICT (stream_id, name) DO UPDATE SET phenomena = $4)",
        {sql_integer(stream.id), sql_text(name),
         sql_text(server([] { return GetUserNameFromId(GetUserId(), false); })),
         tables ? sql_texts(*tables) : sql_null(TEXTARRAYOID)});
    store_clock(stream); // a run whose snapshot is older must fail, and not pass this subscriber by
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_unsubscribe) {
    using namespace phen;
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::subscribe);
    const SqlValue id = sql_integer(open_subscriber(stream, text_argument(fcinfo, 1, "subscriber")).id);
    execute_on_catalogue("DELETE FROM phen_catalog.change WHERE subscriber_id = $1", {id});
    execute_on_catalogue("DELETE FROM phen_catalog.subscriber WHERE id = $1", {id});
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_changes) {
    using namespace phen;
    const ResultRows result(fcinfo);
    const std::int64_t wanted = PG_ARGISNULL(2) ? PG_INT64_MAX : PG_GETARG_INT32(2);
    if (wanted < 0)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "max_rows cannot be negative");
    // The subscriber must not be marked between the look at it and the reading of its changes.
    const FixedSnapshot one_moment;
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    const std::string name = text_argument(fcinfo, 1, "subscriber");
    const Subscriber subscriber = open_subscriber(stream, name);
    if (!subscriber.missed_for.empty())
        throw SqlError(
            ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
            "subscriber " + quoted(name) + " has missed changes, because " + subscriber.missed_for,
            "In one transaction, call phen_unsubscribe and phen_subscribe, and read the tables afresh.");
    const ActingAs caller(GetUserId(), callers_schemas());
    list_changes(stream, subscriber, wanted, result);
    PG_RETURN_VOID();
}

PHEN_FUNCTION(phen_acknowledge) {
    using namespace phen;
    server([] { PreventCommandIfReadOnly("phen_acknowledge"); });
    const Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    const Subscriber subscriber = open_subscriber(stream, text_argument(fcinfo, 1, "subscriber"));
    if (PG_ARGISNULL(2)) // the greatest of no changes
        PG_RETURN_VOID();
    const std::int64_t sequence = PG_GETARG_INT64(2);
    if (sequence > subscriber.last_sequence)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE,
                       "there has been no change " + std::to_string(sequence) + " yet",
                       "Pass a sequence that phen_changes gave for this subscriber.");
    execute_on_catalogue("DELETE FROM phen_catalog.change WHERE subscriber_id = $1 AND sequence <= $2",
                         {sql_integer(subscriber.id), sql_integer(sequence)});
    PG_RETURN_VOID();
}

#include "language/names.hpp"

#include <algorithm>

#include "postgres/catalogue/carry_over.hpp"
#include "postgres/catalogue/detection_table.hpp"
#include "postgres/catalogue/feed.hpp"

extern "C" {
#include "catalog/pg_class.h"
#include "commands/defrem.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
}

namespace phen {
namespace {

std::string quote_text(const std::string& text) {
    return server([&] { return quote_literal_cstr(text.c_str()); });
}

// Users may add columns of their own after the fixed ones.
std::vector<Column> head_columns(Oid table) {
    std::vector<Column> found;
    execute(
        R"(SELECT attname, atttypid, atttypmod, attcollation FROM pg_catalog.pg_attribute
               WHERE attrelid = $1 AND attnum > 1 AND NOT attisdropped ORDER BY attnum)",
        {SqlValue{OIDOID, ObjectIdGetDatum(table)}}, [&](const SqlRow& row) {
            found.push_back({to_utf8(row.text(0)), {row.oid(1), DatumGetInt32(row.values[2]), row.oid(3)}});
        });
    found.erase(std::ranges::find(found, "start_time", &Column::name), found.end());
    return found;
}

bool has_columns(Oid table, const std::vector<Column>& wanted) {
    return std::ranges::equal(wanted, head_columns(table),
                              [](auto& a, auto& b) { return a.name == b.name && a.type == b.type; });
}

std::vector<std::string> names_of(const std::vector<Column>& columns) {
    std::vector<std::string> names;
    std::ranges::transform(columns, std::back_inserter(names),
                           [](auto& column) { return from_utf8(column.name); });
    return names;
}

std::string column_definition(const Column& column) {
    const ValueType type = column.type;
    std::string sql = quote_name(from_utf8(column.name)) + " " + server([&] {
                          return format_type_extended(type.id, type.modifier,
                                                      FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);
                      });
    if (OidIsValid(type.collation) && type.collation != server([&] { return get_typcollation(type.id); }))
        sql += std::string(" COLLATE ") + server([&] { return generate_collation_name(type.collation); });
    return sql + " NOT NULL";
}

// No definition's name starts with an underscore, so these never take a name that one will want.
std::string index_name(const Stream& stream, const std::string& table, const char* label) {
    const std::string stem = "_" + table;
    return quote_name(
        server([&] { return ChooseRelationName(stem.c_str(), nullptr, label, stream.schema, true); }));
}

void comment_on_columns(const std::string& table, const Phenomenon& definition) {
    for (std::size_t i = 0; i < definition.columns.size(); ++i)
        execute("COMMENT ON COLUMN " + table + "." + quote_name(from_utf8(definition.columns[i].name)) +
                " IS " +
                quote_text("The head variable " + from_utf8(definition.statement.arguments[i].text) + "."));
    for (const auto& [column, comment] : {
             std::pair{"id", "Stays the same when the detection closes."},
             {"start_time", "When it began."},
             {"end_time", "When it ended: NULL while it is open, and start_time for an event."},
             {"duration_seconds", "NULL while it is open."},
             {"during", "[start_time,end_time): unbounded while it is open, and [t,t] for an event."},
             {"detected_at", "The query time that first wrote the row."},
         })
        execute("COMMENT ON COLUMN " + table + "." + column + " IS " + quote_text(comment));
}

Oid create_table(const Stream& stream, const std::string& name, const Phenomenon& definition) {
    const std::string table = quote_name(stream.name) + "." + quote_name(name);
    std::vector<std::string> columns{"id bigint DEFAULT pg_catalog.nextval(" +
                                     quote_text(qualified_name(stream.anchor)) + ") CONSTRAINT " +
                                     index_name(stream, name, "pkey") + " PRIMARY KEY"};
    std::ranges::transform(definition.columns, std::back_inserter(columns), column_definition);
    execute("CREATE TABLE " + table + " (" + comma_separated(columns) +
            ", start_time timestamptz NOT NULL, end_time timestamptz, duration_seconds float8,"
            " during tstzrange NOT NULL, detected_at timestamptz NOT NULL)");

    // How a run finds the rows that it changes.
    std::string key = "start_time";
    if (definition.entity_column)
        key = quote_name(from_utf8(definition.columns[*definition.entity_column].name)) + ", " + key;
    execute("CREATE INDEX " + index_name(stream, name, "idx") + " ON " + table + " (" + key + ")");
    // Every role can read a comment, so it must not give the definition away.
    execute("COMMENT ON TABLE " + table + " IS 'Detections. The view phen_phenomena has their definition.'");
    comment_on_columns(table, definition);
    return server([&] { return get_relname_relid(name.c_str(), stream.schema); });
}

// A user may have renamed or moved it, and what is read from it must name its successor.
void restore_name(const Stream& stream, const StoredPhenomenon& stored) {
    if (server([&] { return get_rel_name(stored.relation); }) != stored.name)
        execute("ALTER TABLE " + qualified_name(stored.relation) + " RENAME TO " + quote_name(stored.name));
    if (server([&] { return get_rel_namespace(stored.relation); }) != stream.schema)
        execute("ALTER TABLE " + qualified_name(stored.relation) + " SET SCHEMA " + quote_name(stream.name));
}

Oid replace_table(const Stream& stream, const StoredPhenomenon& stored, const Phenomenon& definition) {
    const ActingAs with_no_schemas(stream.owner);
    const Oid old = stored.relation;
    server([&] { LockRelationOid(old, AccessExclusiveLock); });
    restore_name(stream, stored);
    const TableAdditions additions = read_additions(old, {head_names(old), names_of(definition.columns)});
    withdraw_detections(stream, stored);
    drop_relations({old}, false,
                   "The columns of " + quoted(stored.name) +
                       " change, so its table must be replaced. Drop what depends on it first.");
    const Oid table = create_table(stream, stored.name, definition);
    carry_over(additions, table);
    return table;
}

} // namespace

void ensure_table(const Stream& stream, StoredPhenomenon& stored, const Phenomenon& definition) {
    const bool exists = server([&] { return get_rel_relkind(stored.relation); }) == RELKIND_RELATION;
    if (exists && has_columns(stored.relation, definition.columns))
        return;
    stored.relation =
        exists ? replace_table(stream, stored, definition) : create_table(stream, stored.name, definition);
    stored.computed_as.reset();
}

std::vector<std::string> head_names(Oid table) {
    return names_of(head_columns(table));
}

void withdraw_detections(const Stream& stream, const StoredPhenomenon& stored) {
    if (!stream.has_subscribers ||
        server([&] { return get_rel_relkind(stored.relation); }) != RELKIND_RELATION)
        return;
    std::vector<std::string> head = head_names(stored.relation);
    std::ranges::transform(head, head.begin(), quote_name);
    withdraw_table(stream, stored, head);
}

void execute_drop(const std::string& sql, const std::string& hint) {
    try {
        execute(sql);
    } catch (const ServerError& error) {
        if (error.data->sqlerrcode != ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST)
            throw;
        throw SqlError(error.data->sqlerrcode, error.what(), hint,
                       error.data->detail != nullptr ? error.data->detail : "");
    }
}

void drop_relations(const std::vector<Oid>& relations, bool cascade, const std::string& hint) {
    for (const auto& [kind, command] :
         {std::pair{RELKIND_VIEW, "DROP VIEW "}, {RELKIND_RELATION, "DROP TABLE "}}) {
        std::vector<std::string> names;
        for (const Oid relation : relations)
            if (server([&] { return get_rel_relkind(relation); }) == kind)
                names.push_back(qualified_name(relation));
        if (!names.empty())
            execute_drop(command + comma_separated(names) + (cascade ? " CASCADE" : ""), hint);
    }
}

} // namespace phen

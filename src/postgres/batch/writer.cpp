#include "postgres/batch/writer.hpp"

extern "C" {
#include "commands/async.h"
#include "utils/json.h"
}

namespace phen {
namespace {

// From a row c of the changes.
constexpr const char* time_values = "c.new_end, pg_catalog.date_part('epoch', c.new_end - c.start_time), "
                                    "pg_catalog.tstzrange(c.start_time, c.new_end, CASE WHEN c.start_time = "
                                    "c.new_end THEN '[]' ELSE '[)' END)";

void notify(const std::string& stream, const std::string& table, std::uint64_t inserted,
            std::uint64_t updated, std::uint64_t deleted) {
    server([&] {
        StringInfo payload = makeStringInfo();
        appendStringInfoString(payload, "{\"stream\": ");
        escape_json(payload, stream.c_str());
        appendStringInfoString(payload, ", \"table\": ");
        escape_json(payload, table.c_str());
        appendStringInfo(payload,
                         ", \"inserted\": " UINT64_FORMAT ", \"updated\": " UINT64_FORMAT
                         ", \"deleted\": " UINT64_FORMAT "}",
                         inserted, updated, deleted);
        Async_Notify("phen", payload->data);
    });
}

std::vector<std::string> names_of(const std::vector<KeyColumn>& keys) {
    std::vector<std::string> names;
    std::ranges::transform(keys, std::back_inserter(names), &KeyColumn::name);
    return names;
}

} // namespace

std::string KeyColumn::equals(const std::string& table_row, const std::string& stored_row) const {
    const std::string left = table_row + "." + name;
    const std::string right = stored_row + "." + stored.name;
    if (!OidIsValid(equality))
        return left + "::pg_catalog.text = " + right + "::pg_catalog.text";
    return server([&] {
        StringInfo clause = makeStringInfo();
        generate_operator_clause(clause, left.c_str(), stored.type, equality, right.c_str(), stored.type);
        return clause->data;
    });
}

std::vector<KeyColumn> key_columns(Dictionary& dictionary, const Phenomenon& definition) {
    std::vector<KeyColumn> keys;
    for (const Column& column : definition.columns) {
        const TypeInfo& type = dictionary.type(column.type);
        // The server finds no operator for a domain over an enum.
        const bool can_compare = OidIsValid(type.operations->lt_opr) &&
                                 (type.operations->typtype != TYPTYPE_ENUM || type.base == column.type.id);
        keys.push_back({quote_name(from_utf8(column.name)),
                        {"k" + std::to_string(keys.size() + 1), type.base, type.collation},
                        can_compare ? type.operations->eq_opr : InvalidOid});
    }
    return keys;
}

std::vector<RowStore::Column> with_times(const std::vector<KeyColumn>& keys,
                                         std::initializer_list<const char*> times) {
    std::vector<RowStore::Column> columns;
    std::ranges::transform(keys, std::back_inserter(columns), &KeyColumn::stored);
    for (const char* name : times)
        columns.push_back({name, TIMESTAMPTZOID});
    return columns;
}

SqlValues key_values(Dictionary& dictionary, const Phenomenon& definition, const Key& key) {
    SqlValues values;
    values.reserve(key.size() + 3);
    for (const Value value : key) {
        const TypeInfo& type = dictionary.type(definition.columns[values.size()].type);
        values.push_back(value == no_value ? sql_null(type.base)
                                           : SqlValue{type.base, dictionary.datum_of(value, type)});
    }
    return values;
}

TableWriter::TableWriter(Stream& stream, Dictionary& dictionary, const Phenomenon& definition)
    : table(qualified_name(stream.stored(definition).relation)), keys(key_columns(dictionary, definition)),
      stream_name(stream.name), table_name(from_utf8(definition.name())),
      feed(stream, stream.stored(definition), names_of(keys)) {}

void TableWriter::add(SqlValues key, Time start, std::optional<Time> old_end, std::optional<Time> new_end) {
    key.push_back(sql_time(start));
    key.push_back(sql_time_or_null(old_end.value_or(open_end)));
    key.push_back(sql_time_or_null(new_end.value_or(open_end)));
    (!old_end ? inserted : new_end ? updated : deleted).add(key);
}

std::string TableWriter::match() const {
    std::string sql = "t.start_time = c.start_time AND t.end_time IS NOT DISTINCT FROM c.old_end";
    for (const KeyColumn& key : keys)
        sql += " AND " + key.equals("t", "c");
    return sql;
}

std::int64_t TableWriter::remove_overlapped(Time time) {
    std::string columns;
    std::string match;
    for (const KeyColumn& key : keys) {
        columns += ", " + key.name + " AS " + key.stored.name;
        match += " AND " + key.equals("t", "c");
    }
    const std::uint64_t removed = feed.execute(
        RowChange::withdrawn,
        "DELETE FROM " + table + " t USING (SELECT id, during" + columns + " FROM " + table +
            " WHERE start_time < $1 AND coalesce(end_time, 'infinity') >= $1) c WHERE t.id <> c.id AND "
            "t.end_time <= $1 AND t.during OPERATOR(pg_catalog.&&) c.during" +
            match,
        {sql_time(time)});
    feed.flush();
    return static_cast<std::int64_t>(removed);
}

std::int64_t TableWriter::apply(Time query_time) {
    const auto run = [&](RowChange change, RowStore& changes, const std::string& sql,
                         const SqlValues& arguments) {
        const std::uint64_t count =
            changes.size() == 0 ? 0 : feed.execute(change, sql, arguments, {&changes});
        changes.clear();
        return count;
    };
    if (inserted.size() + updated.size() + deleted.size() == 0)
        return 0;
    std::string names;
    std::string values;
    for (const KeyColumn& key : keys) {
        names += key.name + ", ";
        values += "c." + key.stored.name + ", ";
    }
    const std::uint64_t deletions = run(RowChange::withdrawn, deleted,
                                        "DELETE FROM " + table + " t USING changes c WHERE " + match(), {});
    const std::uint64_t updates = run(RowChange::changed, updated,
                                      "UPDATE " + table + " t SET (end_time, duration_seconds, during) = (" +
                                          time_values + ") FROM changes c WHERE " + match(),
                                      {});
    std::uint64_t insertions = 0;
    try {
        insertions = run(RowChange::added, inserted,
                         "INSERT INTO " + table + " AS t (" + names +
                             "start_time, end_time, duration_seconds, during, detected_at) " + "SELECT " +
                             values + "c.start_time, " + time_values + ", $1 FROM changes c",
                         {sql_time(query_time)});
    } catch (const ServerError& error) {
        if (error.data->sqlerrcode != ERRCODE_PROGRAM_LIMIT_EXCEEDED)
            throw;
        throw SqlError(
            error.data->sqlerrcode, "a detection is too large for table " + table,
            "Put a hash of the long value in the head, with \"is\", or drop the table's index on it.",
            error.what());
    }
    feed.flush();
    notify(stream_name, table_name, insertions, updates, deletions);
    return static_cast<std::int64_t>(insertions + updates + deletions);
}

} // namespace phen

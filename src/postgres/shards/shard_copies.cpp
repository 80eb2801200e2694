#include "language/fingerprint.hpp"
#include "language/names.hpp"

#include <algorithm>

#include "postgres/catalogue/input_view.hpp"
#include "postgres/shards/shard_copies.hpp"
#include "postgres/shards/shard_partitions.hpp"

extern "C" {
#include "commands/defrem.h"
#include "common/hashfn.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

// A copy's comment is this and a digest of its rows. No table without it is ever overwritten.
const std::string copy_mark = "A copy that the coordinator replaces. Digest: ";
constexpr std::size_t statement_bytes = std::size_t{1} << 20;

std::string table_of(const Stream& stream, const StaticCopy& copy) {
    return quote_name(stream.name) + "." + quote_name(copy.name);
}

// A change of source changes the name, so that the shards recompute as one server would.
std::string name_of_copy(const Phenomenon& input) {
    const std::string stem = "_" + from_utf8(input.name());
    const std::string tag = std::to_string(static_cast<std::uint32_t>(
        hash_bytes_extended(reinterpret_cast<const unsigned char*>(stem.data()),
                            static_cast<int>(stem.size()), fingerprint_of_input(input.statement))));
    return server([&] { return makeObjectName(stem.c_str(), "copy", tag.c_str()); });
}

// Gives the rows as items of a VALUES list, and their hashes.
std::string literal_rows(const StaticCopy& copy) {
    std::vector<std::string> names;
    std::vector<std::string> literals;
    for (const TableColumn& column : copy.columns) {
        names.push_back(column.name);
        literals.push_back("format('%L', r." + column.name + ")");
    }
    return "SELECT item, hashtextextended(item, 0) AS hash FROM (SELECT '(' || array_to_string(ARRAY[" +
           comma_separated(literals) + "], ',') || ')' COLLATE \"C\" AS item FROM (" + copy.rows + ") r (" +
           comma_separated(names) + ") OFFSET 0) items";
}

// Takes rows in any order.
class Digest {
public:
    explicit Digest(const StaticCopy& copy) : columns(column_list(copy.columns)) {}

    void add(const SqlRow& row) { sum += static_cast<std::uint64_t>(row.integer(1)); }
    std::string comment() const { return copy_mark + std::to_string(sum) + " " + columns; }

private:
    std::string columns;
    std::uint64_t sum = 0;
};

// Views may depend on the table, so it is dropped only if a column's type must change.
void ensure_columns(const std::string& table, const StaticCopy& copy, ShardConnection& shard) {
    std::map<std::string, std::string> types;
    shard.query(
        "SELECT quote_ident(attname), concat(format_type(atttypid, atttypmod),"
        " ' COLLATE ' || nullif(attcollation, typcollation)::regcollation)"
        " FROM pg_attribute JOIN pg_type ON oid = atttypid WHERE attnum > 0 AND attrelid = to_regclass(" +
            sql_literal(table) + ")",
        "a text, b text", [&](const SqlRow& row) { types[row.text(0)] = row.text(1); });
    if (std::ranges::any_of(copy.columns, [&](const TableColumn& column) {
            return types.contains(column.name) && types[column.name] != column.type;
        })) {
        shard.run("DROP TABLE " + table + " CASCADE");
        types.clear();
    }
    if (types.empty())
        return shard.run("CREATE TABLE " + table + " " + column_list(copy.columns));
    for (const TableColumn& column : copy.columns)
        if (!types.contains(column.name))
            shard.run("ALTER TABLE " + table + " ADD " + column.name + " " + column.type);
}

bool is_outdated(const std::string& table, const StaticCopy& copy, Shards& shards) {
    Digest digest(copy);
    execute(literal_rows(copy), {}, [&](const SqlRow& row) { digest.add(row); });
    bool differs = false;
    for (ShardConnection& shard : shards) {
        const std::optional<std::string> comment = shard.value(
            "SELECT concat(obj_description(oid, 'pg_class')) FROM pg_class WHERE oid = to_regclass(" +
            sql_literal(table) + ")");
        if (comment && !comment->starts_with(copy_mark))
            throw shard.error(ERRCODE_DUPLICATE_TABLE, "relation " + table + " already exists",
                              "The copy of a static input needs that name.");
        differs |= comment != digest.comment();
    }
    return differs;
}

} // namespace

StaticCopy plan_copy(Stream& stream, const Phenomenon& input) {
    const Oid view = stream.stored(input).relation;
    if (const std::optional<InputSource> source = source_of(view);
        source && server([&] { return get_rel_namespace(source->table); }) == stream.schema &&
        std::ranges::count(stream.phenomena, source->table, &StoredPhenomenon::relation) == 0 &&
        !hash_key_of(source->table)) {
        StaticCopy copy{
            server([&] { return get_rel_name(source->table); }), readable_columns(source->table), {}};
        std::vector<std::string> names;
        std::ranges::transform(copy.columns, std::back_inserter(names), &TableColumn::name);
        copy.rows = "SELECT " + comma_separated(names) + " FROM " + qualified_name(source->table);
        return copy;
    }

    StaticCopy copy{name_of_copy(input), {}, {}};
    std::vector<std::string> selected;
    const std::vector<TableColumn> columns = readable_columns(view);
    for (std::size_t i = 0; i < input.columns.size(); ++i)
        if (const std::string name =
                quote_name(from_utf8(input.statement.source.value_or(Source()).columns.at(i).text));
            std::ranges::count(copy.columns, name, &TableColumn::name) == 0) {
            copy.columns.push_back({name, columns.at(i).type, {}});
            selected.push_back(columns[i].name);
        }
    copy.rows = "SELECT " + comma_separated(selected) + " FROM " + qualified_name(view);
    return copy;
}

void copy_to_shards(const Stream& stream, const StaticCopy& copy, Shards& shards) {
    const std::string table = table_of(stream, copy);
    if (!is_outdated(table, copy, shards))
        return;
    for (ShardConnection& shard : shards)
        ensure_columns(table, copy, shard);
    shards.run("DELETE FROM " + table);

    std::vector<std::string> names;
    std::ranges::transform(copy.columns, std::back_inserter(names), &TableColumn::name);
    std::string items;
    const auto send_items = [&] {
        if (!items.empty())
            shards.run("INSERT INTO " + table + " (" + comma_separated(names) + ") VALUES " + items);
        items.clear();
    };
    Digest digest(copy);
    execute(literal_rows(copy), {}, [&](const SqlRow& row) {
        digest.add(row);
        items.append(items.empty() ? "" : ",").append(row.bytes(0));
        if (items.size() >= statement_bytes)
            send_items();
    });
    send_items();
    shards.run("COMMENT ON TABLE " + table + " IS " + sql_literal(digest.comment()));
    shards.run("ANALYZE " + table);
}

void drop_other_copies(const Stream& stream, const std::vector<StaticCopy>& wanted, bool cascade,
                       ShardConnection& shard) {
    std::vector<std::string> unwanted;
    shard.query("SELECT relname FROM pg_class WHERE relnamespace = " + sql_literal(quote_name(stream.name)) +
                    "::regnamespace AND starts_with(obj_description(oid, 'pg_class'), " +
                    sql_literal(copy_mark) + ")",
                "a text", [&](const SqlRow& row) {
                    if (std::ranges::count(wanted, row.text(0), &StaticCopy::name) == 0)
                        unwanted.push_back(quote_name(stream.name) + "." + quote_name(row.text(0)));
                });
    if (!unwanted.empty())
        shard.run("DROP TABLE " + comma_separated(unwanted) + (cascade ? " CASCADE" : ""));
}

} // namespace phen

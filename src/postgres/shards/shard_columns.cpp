#include "postgres/shards/shard_columns.hpp"

namespace phen {

std::vector<TableColumn> readable_columns(Oid relation) {
    std::vector<TableColumn> columns;
    execute(
        R"(SELECT quote_ident(a.attname),
                  concat(format_type(a.atttypid, a.atttypmod),
                         ' COLLATE ' || nullif(a.attcollation, t.typcollation)::regcollation),
                  concat(CASE WHEN a.attnotnull THEN ' NOT NULL' END,
                         ' GENERATED ALWAYS AS (' || pg_get_expr(d.adbin, d.adrelid) || ') STORED')
           FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
           LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum AND a.attgenerated <> ''
           WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped
             AND has_column_privilege(a.attrelid, a.attnum, 'SELECT')
           ORDER BY a.attnum)",
        {sql_relation(relation)},
        [&](const SqlRow& row) { columns.push_back({row.text(0), row.text(1), row.text(2)}); });
    return columns;
}

std::string column_list(const std::vector<TableColumn>& columns, bool with_constraints) {
    std::vector<std::string> items;
    for (const TableColumn& column : columns)
        items.push_back(column.name + " " + column.type + (with_constraints ? column.constraints : ""));
    return "(" + comma_separated(items) + ")";
}

} // namespace phen

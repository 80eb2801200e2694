#include "postgres/catalogue/source_readers.hpp"

extern "C" {
#include "catalog/partition.h"
#include "catalog/pg_class.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

// A table, or the root of its partitions, and the name of one of its columns.
using BaseColumn = std::pair<Oid, std::string>;

// Follows a column down through views that merely select it.
std::optional<BaseColumn> base_of(Oid relation, std::string column) {
    while (server([&] { return get_rel_relkind(relation); }) == RELKIND_VIEW) {
        const std::optional<InputSource> source = source_of(relation);
        const AttrNumber number = server([&] { return get_attnum(relation, column.c_str()); });
        if (!source || number <= 0)
            return std::nullopt;
        relation = source->table;
        column = source->columns.at(number - 1);
    }
    if (server([&] { return get_rel_relispartition(relation); }))
        relation = server([&] { return llast_oid(get_partition_ancestors(relation)); });
    return BaseColumn(relation, std::move(column));
}

std::optional<std::string> end_column_in(Oid source, Oid input_view) {
    const bool has_end = server([&] { return get_attnum(input_view, "t2"); }) != InvalidAttrNumber;
    const std::optional<BaseColumn> wanted = base_of(input_view, has_end ? "t2" : "t1");
    for (AttrNumber number = 1; wanted; ++number) {
        const char* name = server([&] { return get_attname(source, number, true); });
        if (name == nullptr)
            break;
        if (base_of(source, name) == wanted)
            return name;
    }
    return std::nullopt;
}

} // namespace

std::vector<SourceReader> readers_of(Oid source) {
    std::vector<SourceReader> readers;
    std::vector<Oid> views;
    execute_on_catalogue(
        R"(WITH RECURSIVE
           reads (upper, lower) AS NOT MATERIALIZED (
               SELECT r.ev_class, d.refobjid
               FROM pg_rewrite r JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
               WHERE r.ev_type = '1' AND d.refclassid = 'pg_class'::regclass
               UNION ALL SELECT inhparent, inhrelid FROM pg_inherits),
           beneath (id) AS (SELECT $1::oid UNION SELECT lower FROM reads JOIN beneath ON upper = id),
           above (id) AS (TABLE beneath UNION SELECT upper FROM reads JOIN above ON lower = id)
           SELECT s.name, p.sealed_before, p.relation
           FROM phen_catalog.phenomenon p JOIN phen_catalog.stream s ON s.id = p.stream_id
           WHERE p.is_input AND p.relation::oid IN (TABLE above) ORDER BY s.name, p.id)",
        {sql_relation(source)}, [&](const SqlRow& row) {
            readers.push_back({row.text(0), row.time(1, distant_past), std::nullopt});
            views.push_back(row.oid(2));
        });
    for (std::size_t i = 0; i < readers.size(); ++i)
        readers[i].end_column = end_column_in(source, views[i]);
    return readers;
}

} // namespace phen

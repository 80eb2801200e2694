#include "language/names.hpp"

#include "postgres/catalogue/input_advice.hpp"
#include "postgres/catalogue/input_view.hpp"

extern "C" {
#include "catalog/pg_class.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

// Below this, reading the whole table takes a few milliseconds.
constexpr std::int64_t large_table_bytes = std::int64_t{4} * 1024 * 1024;

// Partitions count one by one, since each may have an index of its own.
bool lacks_index(Oid table, const std::string& key) {
    return execute(R"(SELECT FROM pg_catalog.pg_class c
                      WHERE (c.oid = $1 OR c.oid IN (SELECT relid FROM pg_catalog.pg_partition_tree($1)))
                        AND c.relkind IN ('r', 'm')
                        AND NOT EXISTS (SELECT FROM pg_catalog.pg_index i
                                        WHERE i.indrelid = c.oid AND i.indisvalid AND i.indpred IS NULL
                                          AND pg_catalog.pg_get_indexdef(i.indexrelid, 1, true) = $2)
                      HAVING pg_catalog.sum(pg_catalog.pg_relation_size(c.oid)) >= $3)",
                   {sql_relation(table), sql_text(key), sql_integer(large_table_bytes)}) > 0;
}

void advise_on_indexes(const StoredPhenomenon& stored, const Statement& input, const InputSource& source) {
    const std::string table = qualified_name(source.table);
    std::string commands;
    const auto want = [&](const std::string& key, const char* method = "") {
        if (lacks_index(source.table, key))
            commands +=
                (commands.empty() ? "" : " ") + ("CREATE INDEX ON " + table) + method + " (" + key + ");";
    };
    for (std::size_t i = input.arguments.size(); i < source.columns.size(); ++i) {
        const std::string column = quote_name(source.columns[i]);
        if (input.source && input.source->range) {
            // The first finds the window's rows, and the others the newest time.
            want(column, " USING gist");
            want("lower(" + column + ")");
            want("upper(" + column + ")");
        } else {
            want(column);
        }
    }
    if (!commands.empty())
        report(NOTICE,
               "every run will read all of " + table + ", as it lacks an index on the time of input " +
                   quoted(stored.name),
               commands);
}

// Read as seconds, milliseconds lie so far in the future that no run reaches them.
void advise_on_unit(const StoredPhenomenon& stored, const Statement& input, const InputSource& source) {
    constexpr Time implausible = 8000 * (365 * USECS_PER_DAY);
    const InputView view(stored, input);
    const Oid type = view.times.start_type;
    const char kind = server([&] { return get_rel_relkind(source.table); });
    if (type == TIMESTAMPTZOID || type == TIMESTAMPOID || view.times.is_range() ||
        (kind != RELKIND_RELATION && kind != RELKIND_PARTITIONED_TABLE))
        return;
    std::optional<Span> sample;
    execute("SELECT " + view.time_list() + " FROM " + view.name + " LIMIT 1", {},
            [&](const SqlRow& row) { sample = view.times_of(row); });
    if (sample && sample->start > implausible)
        report(WARNING, "input " + quoted(stored.name) + " has a time thousands of years in the future",
               "A number is read as Unix seconds. Convert milliseconds in a generated column.");
}

} // namespace

void advise_on_input(const StoredPhenomenon& stored, const Statement& input) {
    if (const std::optional<InputSource> source = source_of(stored.relation)) {
        advise_on_indexes(stored, input, *source);
        advise_on_unit(stored, input, *source);
    }
}

} // namespace phen

#include "language/names.hpp"

#include "postgres/catalogue/source_readers.hpp"
#include "postgres/run/purge.hpp"
#include "postgres/server/blame.hpp"
#include "postgres/server/subtransaction.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "nodes/parsenodes.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

// Dropping a partition locks its parent, and the feed would queue behind a long wait for that.
constexpr const char* wait_for_parent = "200ms";

// For each column of the source, the time that a row must end before.
using Limits = std::map<std::string, Time>;

Oid type_of(Oid source, const std::string& column) {
    return server([&] { return getBaseType(get_atttype(source, get_attnum(source, column.c_str()))); });
}

Filter rows_within(Oid source, const Limits& limits) {
    Filter rows{"true", {}};
    for (const auto& [column, before] : limits) {
        std::string end = quote_name(column);
        Oid type = type_of(source, column);
        if (is_time_range_type(type)) {
            end = "pg_catalog.upper(" + end + ")";
            type = type == TSRANGEOID ? TIMESTAMPOID : TIMESTAMPTZOID;
        }
        rows.sql += " AND " + end + " OPERATOR(pg_catalog.<) " + rows.add(lower_bound_for(before, type));
    }
    return rows;
}

class Purge {
public:
    Purge(const Stream& of_stream, const StoredPhenomenon& stored, InputSource from, PurgeOrder ordered)
        : stream(of_stream), input(stored), source(std::move(from)), order(ordered) {}

    void run() {
        if (!find_limits())
            return;
        const Filter rows = rows_within(source.table, limits);
        for (const Oid partition : finished_partitions())
            if (!drop(partition, rows))
                return;
        execute("DELETE FROM " + qualified_name(source.table) + " WHERE " + rows.sql, rows.arguments);
    }

    void warn(const std::string& why, const std::string& hint = {}) const {
        if (order.warns)
            report(WARNING,
                   "stream " + quoted(stream.name) + " cannot purge the old rows of input " +
                       quoted(input.name),
                   hint, why);
    }

private:
    bool find_limits() {
        limits[source.columns.back()] = order.before;
        for (const SourceReader& reader : readers_of(source.table)) {
            if (!reader.end_column) {
                warn("An input of stream " + quoted(reader.stream) +
                     " reads them, and not by a time column of theirs.");
                return false;
            }
            if (reader.sealed_before == distant_past) {
                warn("Stream " + quoted(reader.stream) + " still needs them.",
                     "A stream needs all its input until it has a retention of its own, and has run.");
                return false;
            }
            Time& limit = limits.try_emplace(*reader.end_column, order.before).first->second;
            limit = std::min(limit, reader.sealed_before);
        }
        return true;
    }

    // Those for a range of time that is over, so that no new row belongs in them.
    std::vector<Oid> finished_partitions() const {
        std::vector<Oid> finished;
        const Time before = std::ranges::min_element(limits, {}, &Limits::value_type::second)->second;
        const std::vector<std::string> times(source.columns.end() - time_columns(), source.columns.end());
        execute_on_catalogue(
            R"(SELECT c.oid, c.relpartbound::text
               FROM pg_partition_tree($1) t
               JOIN pg_class c ON c.oid = t.relid AND c.relkind IN ('r', 'p')
               JOIN pg_partitioned_table k ON k.partrelid = t.parentrelid AND k.partstrat = 'r'
               JOIN pg_attribute a ON a.attrelid = k.partrelid AND a.attnum = k.partattrs[0]
               WHERE t.level > 0 AND k.partnatts = 1 AND a.attname = ANY ($2) ORDER BY t.level, c.relname)",
            {sql_relation(source.table), sql_texts(times)}, [&](const SqlRow& row) {
                if (const std::optional<Time> end = upper_bound_of(row.text(1)); end && *end <= before)
                    finished.push_back(row.oid(0));
            });
        return finished;
    }

    int time_columns() const {
        return server([&] { return get_attnum(input.relation, "t2"); }) == InvalidAttrNumber ? 1 : 2;
    }

    static std::optional<Time> upper_bound_of(const std::string& tree) {
        const auto* bound =
            server([&] { return static_cast<PartitionBoundSpec*>(stringToNode(tree.c_str())); });
        if (bound->is_default)
            return std::nullopt;
        const auto* upper = linitial_node(PartitionRangeDatum, bound->upperdatums);
        if (upper->kind != PARTITION_RANGE_DATUM_VALUE)
            return std::nullopt;
        const auto* value = castNode(Const, upper->value);
        const Oid type = server([&] { return getBaseType(value->consttype); });
        return is_time_type(type) ? time_of(value->constvalue, type) : std::nullopt;
    }

    // Returns false if the table is busy, and so is better left to the next run. If the partition cannot be
    // dropped for another reason, its rows are deleted.
    bool drop(Oid partition, const Filter& rows) const {
        if (server([&] { return get_rel_relkind(partition); }) == '\0') // it went with its parent
            return true;
        const std::string name = qualified_name(partition);
        const auto has_needed_row = [&] {
            return execute("SELECT FROM " + name + " WHERE (" + rows.sql + ") IS NOT TRUE LIMIT 1",
                           rows.arguments) > 0;
        };
        try {
            in_subtransaction([&] {
                const bool may_hold_more = limits.size() > 1 || time_columns() > 1;
                if (may_hold_more && has_needed_row())
                    return;
                const ScopedSettings impatient;
                ScopedSettings::set("lock_timeout", wait_for_parent);
                if (may_hold_more) {
                    execute("LOCK " + qualified_name(source.table));
                    if (has_needed_row())
                        return;
                }
                execute_on_catalogue("DELETE FROM phen_catalog.known_partition "
                                     "WHERE partition::oid IN (SELECT relid FROM pg_partition_tree($1))",
                                     {sql_relation(partition)});
                execute("DROP TABLE " + name);
            });
        } catch (const ServerError& error) {
            if (error.data->sqlerrcode == ERRCODE_LOCK_NOT_AVAILABLE)
                return false;
            if (is_circumstantial(error.data->sqlerrcode))
                throw;
        }
        return true;
    }

    const Stream& stream;
    const StoredPhenomenon& input;
    InputSource source;
    PurgeOrder order;
    Limits limits;
};

} // namespace

void purge(const Stream& stream, const StoredPhenomenon& input, const InputView& view, PurgeOrder order) {
    const WorkingFor no_definition(nobody);
    const std::optional<InputSource> source = source_of(input.relation);
    if (!source || order.before == distant_past ||
        (!order.is_new && view.last_end(distant_past, order.before) == distant_past))
        return;
    Purge job(stream, input, *source, order);
    try {
        in_subtransaction([&] { job.run(); });
    } catch (const ServerError& error) {
        if (is_circumstantial(error.data->sqlerrcode))
            throw;
        job.warn(std::string("Deleting them failed: ") + error.what() + ".");
    }
}

} // namespace phen

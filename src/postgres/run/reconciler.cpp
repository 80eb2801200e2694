#include "postgres/run/reconciler.hpp"

namespace phen {
namespace {

std::vector<RowStore::Column> scope_columns(const std::vector<KeyColumn>& keys,
                                            std::optional<std::size_t> entity) {
    return with_times(entity ? std::vector{keys[*entity]} : std::vector<KeyColumn>(),
                      {"ends_from", "complete_from"});
}

} // namespace

Reconciler::Reconciler(Stream& stream, Dictionary& dictionary, const Phenomenon& definition,
                       Protection spared)
    : writer(stream, dictionary, definition), protection(spared), entity_column(definition.entity_column),
      entity_type(entity_column ? definition.columns[*entity_column].type : ValueType()),
      found("found", with_times(writer.keys, {"start_time", "end_time"})),
      scope("scope", scope_columns(writer.keys, entity_column)) {}

void Reconciler::include(Dictionary& dictionary, Value entity, Undecided part) {
    if (!entity_column) {
        others = part;
        return;
    }
    const TypeInfo& type = dictionary.type(entity_type);
    if (dictionary.fits(entity, type))
        scope.add(SqlValues{{type.base, dictionary.datum_of(entity, type)},
                            sql_time(part.ends_from),
                            sql_time(part.complete_from)});
}

void Reconciler::add_found(SqlValues key, Span span) {
    key.push_back(sql_time(span.start));
    key.push_back(sql_time(span.end));
    found.add(key);
}

// Rows that are only in the table or only found, with those of one key and start together. Grouping the two
// sides, where a join would do, takes no estimate that could go badly wrong.
std::string Reconciler::differences_sql() const {
    std::string stored;
    std::string wanted;
    std::string results;
    std::string group;
    for (const KeyColumn& key : writer.keys) {
        const std::string& name = key.stored.name;
        const std::string cast = OidIsValid(key.equality) ? "" : "::pg_catalog.text";
        const std::string type = server([&] {
            return format_type_extended(key.stored.type, -1,
                                        FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);
        });
        stored += "t." + key.name + "::" + type + cast + " AS " + name + ", ";
        wanted += name + cast + ", ";
        results += name + "::" + type + ", ";
        group += "both_sides." + name + ", ";
    }
    std::string rows = writer.table + " t";
    std::string ends_from = "$1";
    std::string complete_from = "$2";
    if (entity_column) {
        const KeyColumn& entity = writer.keys[*entity_column];
        rows += (others ? " LEFT JOIN" : " JOIN") + (" scope s ON t." + entity.name) +
                " OPERATOR(pg_catalog.=) s." + entity.stored.name;
        ends_from = "coalesce(s.ends_from, $1)";
        complete_from = "coalesce(s.complete_from, $2)";
    }
    const std::string end = "coalesce(t.end_time, 'infinity')";
    return "SELECT " + results + "start_time, end_time, pg_catalog.bool_or(is_found), " +
           "pg_catalog.rank() OVER (ORDER BY " + group +
           "start_time), pg_catalog.bool_or(is_spared) FROM (SELECT " + stored + "t.start_time, " + end +
           " AS end_time, false AS is_found, " + end + " < " + complete_from + " AS is_spared FROM " + rows +
           " WHERE " + end + " >= " + ends_from + " UNION ALL SELECT " + wanted +
           "start_time, end_time, true, false FROM found) both_sides GROUP BY " + group +
           "start_time, end_time HAVING pg_catalog.bool_or(is_found) = pg_catalog.bool_and(is_found) " +
           "ORDER BY " + group + "start_time, pg_catalog.bool_or(is_found), end_time";
}

std::int64_t Reconciler::apply(Time query_time) {
    // Of one key and start, the rows to remove come first. Each is kept for a row to add, which takes its id.
    std::int64_t group = 0;
    std::vector<OwnedDatum> group_key;
    Time group_start = 0;
    std::deque<Time> gone;
    const auto key_of_group = [&] {
        SqlValues key;
        for (const OwnedDatum& datum : group_key)
            key.push_back({writer.keys[key.size()].stored.type, datum.get()});
        return key;
    };
    const auto remove_the_rest = [&] {
        for (; !gone.empty(); gone.pop_front())
            writer.add(key_of_group(), group_start, gone.front(), std::nullopt);
    };

    const int times = static_cast<int>(writer.keys.size());
    const auto visit = [&](const SqlRow& row) {
        if (row.integer(times + 3) != group) {
            remove_the_rest();
            group = row.integer(times + 3);
            group_start = row.time(times, 0);
            group_key.clear();
            for (int i = 0; i < times; ++i) {
                const FormData_pg_attribute* column = TupleDescAttr(row.description, i);
                group_key.emplace_back(row.values[i], column->attlen, column->attbyval);
            }
        }
        const Time end = row.time(times + 1, open_end);
        if (!DatumGetBool(row.values[times + 2])) {
            if (end >= protection.from_removal && !DatumGetBool(row.values[times + 4]))
                gone.push_back(end);
        } else if (!gone.empty()) {
            writer.add(key_of_group(), group_start, gone.front(), end);
            gone.pop_front();
        } else if (end >= protection.from_addition) {
            writer.add(key_of_group(), group_start, std::nullopt, end);
        }
    };
    const Undecided rest = others.value_or(Undecided{open_end, open_end});
    execute(differences_sql(), {sql_time(rest.ends_from), sql_time(rest.complete_from)}, visit,
            {&found, &scope});
    remove_the_rest();
    return writer.apply(query_time);
}

} // namespace phen

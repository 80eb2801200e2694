#include "postgres/batch/table_reader.hpp"

namespace phen {
namespace {

constexpr const char* end_of_row = "coalesce(t.end_time, 'infinity')";

} // namespace

TableReader::TableReader(BatchContext& batch, const Output& of_table)
    : dictionary(batch.dictionary), output(of_table), definition(batch.plan.phenomena[output.phenomenon]),
      table(qualified_name(batch.stream.stored(definition).relation)),
      keys(key_columns(dictionary, definition)) {}

Value TableReader::value_in(const SqlRow& row, int position, std::size_t column) const {
    return row.nulls[position]
               ? no_value
               : dictionary.intern(row.values[position], dictionary.type(definition.columns[column].type));
}

// With no entity to join on, the planner could not tell that the ranges are narrow.
std::string TableReader::rows_sql() const {
    std::string sql = std::string("SELECT r.place, t.start_time, ") + end_of_row;
    for (const KeyColumn& key : keys)
        sql += ", t." + key.name;
    const std::string within = "t.start_time BETWEEN r.starts_from AND r.starts_until";
    if (definition.entity_column)
        sql += " FROM ranges r JOIN " + table + " t ON " + within + " AND " +
               keys[*definition.entity_column].equals("t", "r");
    else
        sql += " FROM ranges r, LATERAL (SELECT * FROM " + table + " t WHERE " + within + " OFFSET 0) t";
    return sql + " WHERE " + end_of_row + " >= r.ends_from";
}

void TableReader::read(std::span<const Value> entities, std::span<WorkingMemory> memories, Time until) const {
    std::vector<RowStore::Column> columns{{"place", INT8OID},
                                          {"starts_from", TIMESTAMPTZOID},
                                          {"starts_until", TIMESTAMPTZOID},
                                          {"ends_from", TIMESTAMPTZOID}};
    const TypeInfo* entity_type = nullptr;
    if (const std::optional<std::size_t> column = definition.entity_column) {
        columns.push_back(keys[*column].stored);
        entity_type = &dictionary.type(definition.columns[*column].type);
    }
    const RowStore ranges("ranges", columns);
    for (std::size_t place = 0; place < entities.size(); ++place) {
        DefinitionMemory& memory = memories[place].definitions[output.place];
        for (Span& starts : memory.unread_starts) {
            if (starts.start > until)
                break;
            SqlValues range{sql_integer(static_cast<std::int64_t>(place)), sql_time(starts.start),
                            sql_time(std::min(starts.end, until)), sql_time(memory.unread_ends_from)};
            starts.start = later_by(until, 1);
            if (entity_type != nullptr && !dictionary.fits(entities[place], *entity_type))
                continue;
            if (entity_type != nullptr)
                range.push_back({entity_type->base, dictionary.datum_of(entities[place], *entity_type)});
            ranges.add(range);
        }
        std::erase_if(memory.unread_starts, [&](Span starts) { return starts.end <= until; });
    }
    if (ranges.size() == 0)
        return;

    constexpr int first_key = 3;
    std::map<std::size_t, Table> found;
    const auto add = [&](const SqlRow& row) {
        Key key;
        for (std::size_t column = 0; column < keys.size(); ++column)
            key.push_back(value_in(row, first_key + static_cast<int>(column), column));
        const Span span{row.time(1, open_end), row.time(2, open_end)};
        if (span.start <= span.end && std::ranges::find(key, no_value) == key.end())
            found[static_cast<std::size_t>(row.integer(0))].push_back({std::move(key), {span}});
    };
    execute(rows_sql(), {}, add, {&ranges});
    for (auto& [place, rows] : found) {
        normalise(rows, Kind::dynamic);
        merge_into(memories[place].definitions[output.place].reported, std::move(rows), Kind::dynamic);
    }
}

std::vector<Value> TableReader::entities_ending_from(Time time) const {
    std::vector<Value> entities;
    if (const std::optional<std::size_t> column = definition.entity_column)
        execute("SELECT DISTINCT t." + keys[*column].name + " FROM " + table + " t WHERE " + end_of_row +
                    " >= $1",
                {sql_time(time)}, [&](const SqlRow& row) {
                    if (!row.nulls[0])
                        entities.push_back(value_in(row, 0, *column));
                });
    return entities;
}

} // namespace phen

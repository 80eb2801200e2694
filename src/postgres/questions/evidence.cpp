#include "language/names.hpp"

#include "postgres/questions/evidence.hpp"

#include "postgres/batch/recognised_span.hpp"
#include "postgres/questions/questions.hpp"

namespace phen {
namespace {

// Rows have two columns for time, and then these.
Key intern_columns(Dictionary& dictionary, const Phenomenon& phenomenon, const SqlRow& row) {
    Key key;
    int position = 2;
    for (const Column& column : phenomenon.columns) {
        // A detection table belongs to its user, who may have altered it.
        if (TupleDescAttr(row.description, position)->atttypid != column.type.id)
            throw SqlError(ERRCODE_DATATYPE_MISMATCH,
                           "column " + quoted(from_utf8(column.name)) + " of " +
                               quoted(from_utf8(phenomenon.name())) + " no longer has its type",
                           "Pass the definition to phen_define again.");
        key.push_back(row.nulls[position]
                          ? no_value
                          : dictionary.intern(row.values[position], dictionary.type(column.type)));
        ++position;
    }
    return key;
}

std::vector<Row> read_detections(BatchContext& context, const Phenomenon& definition, const Filter& filter) {
    std::vector<std::string> columns{"start_time::pg_catalog.timestamptz",
                                     "end_time::pg_catalog.timestamptz"};
    for (const Column& column : definition.columns)
        columns.push_back(quote_name(from_utf8(column.name)));
    std::vector<Row> rows;
    execute("SELECT " + comma_separated(columns) + " FROM " +
                qualified_name(context.stream.stored(definition).relation) + " WHERE " + filter.sql,
            filter.arguments, [&](const SqlRow& row) {
                rows.push_back(
                    {intern_columns(context.dictionary, definition, row), {detection_span(row, 0)}});
            });
    return rows;
}

// For each definition that the output uses, the head variables that are the entity in every use of it.
std::map<std::size_t, VariableSet> entity_variables(const Plan& plan) {
    const std::size_t top = plan.divisions[0].outputs[0].phenomenon;
    std::map<std::size_t, VariableSet> found{{top, {}}};
    if (const std::optional<std::size_t>& column = plan.phenomena[top].entity_column)
        found[top].set(*column);
    for (std::size_t user = top + 1; user-- > 0;) {
        if (!found.contains(user))
            continue;
        for_each_part(plan.phenomena[user].body, [&](const Expression& part) {
            if (part.op != Operator::atom || plan.phenomena[part.atom.phenomenon].is_input())
                return;
            VariableSet passed;
            for (std::size_t i = 0; i < part.atom.arguments.size(); ++i)
                if (const std::optional<Variable>& variable = part.atom.arguments[i].variable)
                    passed[i] = found[user][*variable];
            found.try_emplace(part.atom.phenomenon, passed).first->second &= passed;
        });
    }
    found.erase(top);
    return found;
}

Filter rows_of_entity(Dictionary& dictionary, const Phenomenon& definition, const VariableSet& columns,
                      const Scan& scan) {
    Filter rows{"true", {}};
    if (!scan.entities)
        return rows;
    for_each_variable(
        columns, definition.columns.size(), [&, entity = scan.entities->front()](Variable place) {
            const Column& column = definition.columns[place];
            const TypeInfo& type = dictionary.type(column.type);
            rows.sql += " AND " + quote_name(from_utf8(column.name)) + " OPERATOR(pg_catalog.=) " +
                        rows.add(dictionary.fits(entity, type)
                                     ? SqlValue{type.base, dictionary.datum_of(entity, type)}
                                     : sql_null(type.base));
        });
    return rows;
}

std::vector<InputRow> read_rows(BatchContext& context, std::size_t input, const Spans& starts,
                                const Scan& scan) {
    const Stream& stream = context.stream;
    const InputView& view = context.compiled.view(input);
    std::vector<std::string> columns{view.time_list()};
    for (std::size_t column = 0; column < view.types.size(); ++column)
        columns.push_back(InputView::column(column));
    Filter filter =
        view.touching(starts.front().start, std::min(scan.until, later_by(starts.back().end, stream.tick)));
    restrict_to_entities(filter, context, input, scan);

    std::vector<InputRow> rows;
    execute("SELECT " + comma_separated(columns) + " FROM " + view.name + " WHERE " + filter.sql,
            filter.arguments, [&](const SqlRow& row) {
                const std::optional<Span> times = view.times_of(row);
                if (!times || times->start > scan.until || times->end < stream.since)
                    return;
                const Span span = as_recognised(*times, stream, scan.now);
                const auto stretch = std::ranges::upper_bound(starts, span.start, {}, &Span::end);
                if (stretch != starts.end() && stretch->start <= span.start &&
                    span.is_instant() != view.times.is_interval())
                    rows.push_back(
                        {intern_columns(context.dictionary, context.plan.phenomena[input], row), span});
            });
    std::ranges::stable_sort(rows, {}, &InputRow::span);
    return rows;
}

} // namespace

std::optional<Row> read_detection(BatchContext& context, const Phenomenon& definition, std::int64_t id) {
    std::vector<Row> rows =
        read_detections(context, definition, {"id OPERATOR(pg_catalog.=) $1", {sql_integer(id)}});
    return rows.empty() ? std::nullopt : std::optional(std::move(rows[0]));
}

std::set<std::size_t> current_tables(Stream& stream, const CompiledStream& compiled) {
    std::set<std::size_t> current;
    for (const Division& division : compiled.plan.divisions)
        for (const Output& output : division.outputs)
            if (stream.find(compiled.plan.phenomena[output.phenomenon].name()) != nullptr &&
                is_up_to_date(stream, compiled, division, output))
                current.insert(output.phenomenon);
    return current;
}

Table read_node_table(BatchContext& context, const Phenomenon& definition, const Operand& body,
                      const Filter& rows) {
    Table table = read_detections(context, definition, rows);
    for (Row& row : table) {
        const Key head = row.key;
        for (std::size_t column = 0; column < head.size(); ++column)
            row.key[column] = head[body.arguments[column].variable.value_or(0)];
    }
    return table;
}

std::map<std::size_t, Table> read_lower_detections(BatchContext& context, const PartOperands& operands,
                                                   const std::set<std::size_t>& current, const Scan& scan) {
    std::map<std::size_t, Table> tables;
    for (const auto& [index, columns] : entity_variables(context.plan)) {
        const Phenomenon& definition = context.plan.phenomena[index];
        if (!current.contains(index) || !may_read(context.stream.stored(definition).relation) ||
            (scan.entities && columns.none()))
            continue;
        const Operand& body = operands.at(&definition.body);
        tables[body.node] = read_node_table(context, definition, body,
                                            rows_of_entity(context.dictionary, definition, columns, scan));
    }
    return tables;
}

InputRows read_rows_behind(BatchContext& context, const std::vector<Reason>& reasons, const Scan& scan) {
    InputRows rows;
    for (const auto& [input, starts] : starts_of_rows_behind(reasons))
        rows[input] = read_rows(context, input, starts, scan);
    return rows;
}

} // namespace phen

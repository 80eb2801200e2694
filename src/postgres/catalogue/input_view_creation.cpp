// Checks an input statement against the database, and makes its view.
#include "language/names.hpp"

#include "postgres/catalogue/input_view.hpp"

extern "C" {
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "commands/defrem.h"
#include "nodes/makefuncs.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

Oid find_source(const Source& source) {
    const Name& table = source.relation.back();
    const std::string name = from_utf8(table.text);
    const std::string schema = source.relation.size() > 1 ? from_utf8(source.relation.front().text) : "";
    const Oid relation = server([&] {
        RangeVar* wanted =
            makeRangeVar(schema.empty() ? nullptr : pstrdup(schema.c_str()), pstrdup(name.c_str()), -1);
        return RangeVarGetRelid(wanted, AccessShareLock, true);
    });
    const std::string shown =
        quoted(schema.empty() ? table.text : source.relation.front().text + "." + table.text);
    if (!OidIsValid(relation))
        throw located_error(ERRCODE_UNDEFINED_TABLE, {table.extent, "relation " + shown + " does not exist",
                                                      "Name its schema if it is not on the search path."});
    if (std::string_view("rpvmf").find(server([&] { return get_rel_relkind(relation); })) ==
        std::string_view::npos)
        throw DefinitionError(Fault::wrong_kind, table.extent, shown + " is not a table or a view");
    if (server([&] { return get_rel_persistence(relation); }) == RELPERSISTENCE_TEMP)
        throw DefinitionError(Fault::wrong_kind, table.extent,
                              shown + " is temporary, so it cannot be a source");
    return relation;
}

[[noreturn]] void refuse_column(Oid relation, const Name& column) {
    std::vector<std::string> names;
    execute(
        "SELECT attname FROM pg_catalog.pg_attribute WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped",
        {SqlValue{OIDOID, ObjectIdGetDatum(relation)}},
        [&](const SqlRow& row) { names.push_back(to_utf8(row.text(0))); });
    throw located_error(ERRCODE_UNDEFINED_COLUMN,
                        {column.extent,
                         to_utf8(qualified_name(relation)) + " has no column " + quoted(column.text),
                         nearest_name_hint(column.text, names)});
}

// Returns its type.
Oid check_column(Oid relation, const Name& column) {
    const std::string name = from_utf8(column.text);
    const AttrNumber number = server([&] { return get_attnum(relation, name.c_str()); });
    if (number <= 0)
        refuse_column(relation, column);
    if (server([&] {
            return pg_class_aclcheck(relation, GetUserId(), ACL_SELECT) != ACLCHECK_OK &&
                   pg_attribute_aclcheck(relation, number, GetUserId(), ACL_SELECT) != ACLCHECK_OK;
        }))
        throw located_error(ERRCODE_INSUFFICIENT_PRIVILEGE,
                            {column.extent,
                             "permission denied for table " + to_utf8(qualified_name(relation)),
                             "The stream's owner needs SELECT on it."});
    return server([&] { return getBaseType(get_atttype(relation, number)); });
}

void check_time_column(Oid relation, const Name& column, bool is_range) {
    const Oid type = check_column(relation, column);
    if (is_range ? !is_time_range_type(type) : !is_time_type(type))
        throw DefinitionError(Fault::type_mismatch, column.extent,
                              "column " + quoted(column.text) + " has type " +
                                  to_utf8(server([&] { return format_type_be(type); })) + ", which is not " +
                                  (is_range ? "a range of time" : "a time"),
                              is_range ? "It must be tstzrange or tsrange."
                                       : "It must be timestamptz, timestamp, or a number of Unix seconds. A "
                                         "generated column or a view can convert it.");
}

} // namespace

Oid create_input_view(const Stream& stream, const Statement& input) {
    const Source source = input.source.value_or(Source());
    const Oid relation = find_source(source);
    std::vector<std::string> columns;
    for (const Name& column : source.columns) {
        check_column(relation, column);
        columns.push_back(quote_name(from_utf8(column.text)) + " AS " + InputView::column(columns.size()));
    }
    for (const auto* column : {&source.start, &source.range, &source.end})
        if (column->has_value()) {
            check_time_column(relation, **column, column == &source.range);
            columns.push_back(quote_name(from_utf8((*column)->text)) +
                              (column == &source.end ? " AS t2" : " AS t1"));
        }

    // No definition's name starts with an underscore.
    const std::string stem = "_" + from_utf8(input.name.text);
    const std::string name =
        server([&] { return ChooseRelationName(stem.c_str(), nullptr, "input", stream.schema, false); });
    // With the reader's rights, so that a grant on all the schema's tables does not expose the source.
    const std::string view = quote_name(stream.name) + "." + quote_name(name);
    execute("CREATE VIEW " + view + " WITH (security_invoker) AS SELECT " + comma_separated(columns) +
            " FROM " + qualified_name(relation));
    execute("COMMENT ON VIEW " + view + " IS 'The view through which phen reads an input.'");
    return server([&] { return get_relname_relid(name.c_str(), stream.schema); });
}

} // namespace phen

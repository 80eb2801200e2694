#include "language/names.hpp"

#include <algorithm>
#include <array>

#include "postgres/conditions/server_resolver.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "catalog/namespace.h"
#include "utils/varlena.h"
}

namespace phen {
namespace {

// Gives an error from the server the place in the definitions that caused it.
template <typename Action>
auto at_place(const Extent& place, Action action) {
    const auto located = [&](int sqlstate, const char* message, const char* hint) {
        return located_error(sqlstate, {place, to_utf8(message), to_utf8(hint != nullptr ? hint : "")});
    };
    try {
        return action();
    } catch (const ServerError& error) {
        throw located(error.data->sqlerrcode, error.what(), error.data->hint);
    } catch (const SqlError& error) {
        throw located(error.sqlstate, error.what(), error.hint.c_str());
    }
}

bool is_missing_object(int sqlstate) {
    return sqlstate == ERRCODE_UNDEFINED_FUNCTION || sqlstate == ERRCODE_UNDEFINED_OBJECT ||
           sqlstate == ERRCODE_UNDEFINED_SCHEMA;
}

} // namespace

std::vector<ValueType> ServerResolver::column_types(const Statement& input) {
    return compiled.views.at(input.name.text).types;
}

std::string ServerResolver::type_name(ValueType type) {
    return to_utf8(server([&] { return format_type_be(type.id); }));
}

std::string ServerResolver::family_name(ValueType type) {
    return dictionary.type(type).family_name;
}

ValueType ServerResolver::wider_type(ValueType first, ValueType second) {
    if (first.id == second.id)
        return {first.id, first.modifier == second.modifier ? first.modifier : -1, first.collation};
    static constexpr std::array<Oid, 9> by_width{INT2OID,   INT4OID,   INT8OID,    NUMERICOID, FLOAT4OID,
                                                 FLOAT8OID, BPCHAROID, VARCHAROID, TEXTOID};
    const Oid wider = std::ranges::max(dictionary.type(first).base, dictionary.type(second).base, {},
                                       [](Oid type) { return std::ranges::find(by_width, type); });
    return {wider, -1, first.collation};
}

bool ServerResolver::can_name_entities(ValueType type) {
    const TypeInfo& info = dictionary.type(type);
    return info.family == Family::number || info.family == Family::text || info.base == UUIDOID ||
           info.base == MACADDROID || info.base == INETOID;
}

bool ServerResolver::is_function(const std::string& name) {
    // These look like functions, but are part of SQL's grammar.
    for (const char* form : {"coalesce", "greatest", "least", "nullif", "trim"})
        if (pg_strcasecmp(name.c_str(), form) == 0)
            return true;

    const std::string native = from_utf8(name);
    // One that was resolved before may have left the search path since.
    if (std::ranges::any_of(stream.resolved_sql, [&](const auto& entry) {
            const std::size_t at = entry.first.find(native + "(");
            return at != std::string::npos &&
                   (at == 0 || entry.first[at - 1] == '(' || entry.first[at - 1] == ' ');
        }))
        return true;
    return server([&] {
        List* path = textToQualifiedNameList(cstring_to_text(native.c_str()));
        return FuncnameGetCandidates(path, -1, NIL, false, false, false, true) != nullptr;
    });
}

std::vector<std::string> ServerResolver::function_names() {
    std::vector<std::string> names;
    execute("SELECT DISTINCT proname FROM pg_catalog.pg_proc WHERE pg_catalog.pg_function_is_visible(oid) "
            "ORDER BY 1",
            {}, [&](const SqlRow& row) { names.push_back(to_utf8(row.text(0))); });
    return names;
}

std::optional<Parameter> ServerResolver::parameter(const std::string& name) {
    if (!stream.parameters || !stream.parameters->contains(name))
        return std::nullopt;
    return stream.parameters->at(name);
}

Value ServerResolver::constant(const std::string& text, ValueType type, const Extent& extent) {
    return at_place(extent, [&] {
        const TypeInfo& info = dictionary.type(type);
        // A parameter of type numeric(6,2) is spelled 2.00, which is no integer to the server.
        const std::size_t point = text.find('.');
        const bool is_whole = info.family == Family::number && point != 0 && point != std::string::npos &&
                              text.find_first_not_of('0', point + 1) == std::string::npos;
        return dictionary.parse(from_utf8(is_whole ? text.substr(0, point) : text), info);
    });
}

Duration ServerResolver::duration(const std::string& text, const Extent& extent) {
    return at_place(extent, [&] {
        // As an interval, a bare number is seconds, but it cannot have an exponent.
        const bool is_number =
            !text.empty() && text.find_first_not_of("0123456789.eE+-") == std::string::npos;
        const std::string native = from_utf8(text);
        const Interval* interval = server([&] {
            Datum spelled = CStringGetDatum(native.c_str());
            if (is_number)
                spelled = DirectFunctionCall1(numeric_out,
                                              DirectFunctionCall3(numeric_in, spelled, 0, Int32GetDatum(-1)));
            return DatumGetIntervalP(DirectFunctionCall3(interval_in, spelled, 0, Int32GetDatum(-1)));
        });
        return duration_of(interval, "a duration");
    });
}

CompiledSql ServerResolver::compile(const SqlRequest& request) {
    std::string written = from_utf8(request.text) + " over";
    const auto add_type = [&](ValueType type) {
        written += ' ';
        written += server([&, base = dictionary.type(type).base] { return format_type_be_qualified(base); });
    };
    std::ranges::for_each(request.variables, add_type);
    std::ranges::for_each(request.parameters, add_type, &Parameter::type);

    return at_place(request.extent, [&] {
        const auto known = stream.resolved_sql.find(written);
        const std::string& resolved = compiled.resolved_sql[written] =
            known != stream.resolved_sql.end() ? known->second : resolve_names(request, dictionary);
        try {
            compiled.expressions.push_back(compile_expression(resolved, request, dictionary));
        } catch (const ServerError& error) {
            if (known == stream.resolved_sql.end() || !is_missing_object(error.data->sqlerrcode))
                throw;
            throw SqlError(
                error.data->sqlerrcode, error.what(),
                "It was dropped, renamed or moved after this condition was defined. Bring it back, "
                "or define the condition again with its new name and schema.");
        }
        return CompiledSql{compiled.expressions.size() - 1, compiled.expressions.back().type};
    });
}

} // namespace phen

#include "language/names.hpp"

#include <algorithm>
#include <array>

#include "postgres/conditions/aggregates.hpp"
#include "postgres/conditions/server_resolver.hpp"
#include "postgres/conditions/type_names.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "catalog/namespace.h"
#include "utils/lsyscache.h"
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
        // As with lag(P), which the server takes for a window function that lacks its OVER.
        const bool is_of_neighbour = error.data->sqlerrcode == ERRCODE_WRONG_OBJECT_TYPE &&
                                     (place.text().find("lag(") != std::string_view::npos ||
                                      place.text().find("lead(") != std::string_view::npos);
        throw located(error.data->sqlerrcode, error.what(),
                      is_of_neighbour ? "For a neighbour's value, write prev(P) or next(P) after \"with\", "
                                        "as in: e(K, P) with P > prev(P)."
                                      : error.data->hint);
    } catch (const SqlError& error) {
        throw located(error.sqlstate, error.what(), error.hint.c_str());
    }
}

bool is_missing_object(int sqlstate) {
    return sqlstate == ERRCODE_UNDEFINED_FUNCTION || sqlstate == ERRCODE_UNDEFINED_OBJECT ||
           sqlstate == ERRCODE_UNDEFINED_SCHEMA;
}

// Equal for requests that differ only in their place.
std::string identity_of(const SqlRequest& request) {
    std::string identity = std::to_string(static_cast<int>(request.expected));
    const auto add_type = [&](ValueType type) {
        identity += ' ' + std::to_string(type.id) + '/' + std::to_string(type.collation);
    };
    std::ranges::for_each(request.variables, add_type);
    for (const Parameter& parameter : request.parameters) {
        add_type(parameter.type);
        identity += '=' + parameter.text + '\0';
    }
    return identity + ':' + request.text;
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

std::string ServerResolver::encoding(ValueType type) {
    const TypeInfo& info = dictionary.type(type);
    if (info.family != Family::other)
        return info.family_name;
    const bool is_deterministic =
        !OidIsValid(info.collation) || server([&] { return get_collation_isdeterministic(info.collation); });
    return encoding_of(info.base) + (is_deterministic ? "" : " nondeterministic");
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
    if (!known_functions.contains(name) && find_function(name))
        known_functions.insert(name);
    return known_functions.contains(name);
}

bool ServerResolver::find_function(const std::string& name) const {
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
        const ScopedContext scratch;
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
        const ScopedContext scratch;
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

ValueType ServerResolver::type_of(MeasureKind measure, std::optional<ValueType> argument,
                                  const Extent& extent) {
    return at_place(extent, [&] { return type_of_measure(measure, argument, dictionary); });
}

CompiledExpression ServerResolver::compile_anew(const SqlRequest& request, bool is_new) {
    // The server frees nothing that it allocates while it parses and plans.
    const ScopedContext scratch;
    WrittenSql written{from_utf8(request.text), {}};
    for (const ValueType type : request.variables)
        written.types.push_back(dictionary.type(type).base);
    for (const Parameter& given : request.parameters)
        written.types.push_back(dictionary.type(given.type).base);

    const std::optional<Resolution> known = find_resolution(stream.resolved_sql, written, is_new);
    const Resolution resolution = known ? *known : resolve_names(request, dictionary);
    compiled.resolved_sql[written.key()] = filed_form(written, resolution);
    try {
        return compile_expression(resolution.sql, request, dictionary);
    } catch (const ServerError& error) {
        if (!known || !is_missing_object(error.data->sqlerrcode))
            throw;
        throw SqlError(error.data->sqlerrcode, error.what(),
                       "It was dropped, renamed or moved after this condition was defined. Bring it back, "
                       "or define the condition again with its new name and schema.");
    }
}

CompiledSql ServerResolver::compile(const SqlRequest& request) {
    const std::size_t handle = compiled.expressions.size();
    const std::size_t first = handles.try_emplace(identity_of(request), handle).first->second;
    CompiledExpression expression =
        first != handle ? compiled.expressions[first] : at_place(request.extent, [&] {
            return compile_anew(request, request.extent.source.get() == new_text);
        });
    expression.extent = request.extent;
    compiled.expressions.push_back(std::move(expression));
    return {handle, compiled.expressions.back().type};
}

} // namespace phen

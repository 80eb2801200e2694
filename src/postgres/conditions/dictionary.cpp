#include <bit>
#include <charconv>
#include <cmath>

#include "postgres/conditions/dictionary.hpp"
#include "postgres/conditions/type_names.hpp"
#include "postgres/server/sql.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "catalog/pg_enum.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

Family family_of(Oid base, bool is_deterministic) {
    switch (base) {
    case INT2OID:
    case INT4OID:
    case INT8OID:
    case NUMERICOID:
        return Family::number;
    case FLOAT4OID:
    case FLOAT8OID:
        return Family::real;
    case TEXTOID:
    case VARCHAROID:
    case BPCHAROID:
        return is_deterministic ? Family::text : Family::other;
    default:
        return Family::other;
    }
}

std::optional<std::int64_t> whole_number(std::string_view text) {
    std::int64_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

std::string_view content_of(Datum datum) {
    const auto* value = reinterpret_cast<const varlena*>(DatumGetPointer(datum));
    if (VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value))
        value = server([&] { return PG_DETOAST_DATUM(datum); });
    return {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

} // namespace

Datum datum_from_text(const std::string& text, const TypeInfo& type) {
    return server([&] {
        Oid function = InvalidOid;
        Oid parameter = InvalidOid;
        getTypeInputInfo(type.base, &function, &parameter);
        return OidInputFunctionCall(function, pstrdup(text.c_str()), parameter, -1);
    });
}

std::string text_from_datum(Datum datum, const TypeInfo& type) {
    return server([&] {
        Oid function = InvalidOid;
        bool is_varlena = false;
        getTypeOutputInfo(type.base, &function, &is_varlena);
        return OidOutputFunctionCall(function, datum);
    });
}

OwnedDatum::OwnedDatum(Datum datum, std::int16_t length, bool by_value) : word(datum) {
    if (by_value)
        return;
    if (length == -1)
        datum = server([&] { return PointerGetDatum(PG_DETOAST_DATUM(datum)); });
    const char* first = DatumGetPointer(datum);
    bytes.assign(first, first + server([&] { return datumGetSize(datum, false, length); }));
}

std::string_view OwnedDatum::image() const {
    if (bytes.empty())
        return {reinterpret_cast<const char*>(&word), sizeof word};
    return {bytes.data(), bytes.size()};
}

Dictionary::Dictionary(std::span<const Constant> first_values) {
    for (const Constant& constant : first_values)
        intern(constant.datum.get(), type(constant.type));
}

std::vector<Constant> Dictionary::contents() const {
    std::vector<Constant> all;
    for (auto entry = entries.begin() + 1; entry != entries.end(); ++entry)
        all.push_back({{entry->type->base, -1, entry->type->collation}, entry->datum});
    return all;
}

const TypeInfo& Dictionary::type(ValueType declared) {
    const std::pair key{declared.id, declared.collation};
    if (const auto known = types.find(key); known != types.end())
        return known->second;

    TypeInfo info{};
    info.base = server([&] { return getBaseType(declared.id); });
    info.collation = declared.collation;
    const bool is_deterministic =
        !OidIsValid(info.collation) || server([&] { return get_collation_isdeterministic(info.collation); });
    info.family = family_of(info.base, is_deterministic);
    info.operations = server([&] {
        return lookup_type_cache(info.base,
                                 TYPECACHE_HASH_PROC_FINFO | TYPECACHE_EQ_OPR_FINFO | TYPECACHE_LT_OPR);
    });
    info.length = info.operations->typlen;
    info.by_value = info.operations->typbyval;
    if (info.family == Family::other)
        info.family_name = printed_name(info.base);
    else
        info.family_name = info.family == Family::number ? "number"
                           : info.family == Family::real ? "real"
                                                         : "text";
    if (!is_deterministic)
        info.family_name +=
            std::string(" collate ") + server([&] { return get_collation_name(info.collation); });
    return types.emplace(key, std::move(info)).first->second;
}

Value Dictionary::add(Datum datum, const TypeInfo& type) {
    entries.push_back({&type, OwnedDatum(datum, type), std::nullopt});
    return static_cast<Value>(entries.size() - 1);
}

Value Dictionary::intern(Datum datum, const TypeInfo& type) {
    switch (type.base) {
    case INT2OID:
        return intern_integer(DatumGetInt16(datum));
    case INT4OID:
        return intern_integer(DatumGetInt32(datum));
    case INT8OID:
        return intern_integer(DatumGetInt64(datum));
    case NUMERICOID:
        return intern_numeric(datum);
    case FLOAT4OID:
        return intern_real(DatumGetFloat4(datum));
    case FLOAT8OID:
        return intern_real(DatumGetFloat8(datum));
    default:
        break;
    }
    if (type.family == Family::other)
        return intern_other(datum, type);
    std::string_view text = content_of(datum);
    if (type.base == BPCHAROID)
        text = text.substr(0, text.find_last_not_of(' ') + 1);
    return intern_text(text);
}

Value Dictionary::intern_integer(std::int64_t number) {
    Value& value = integers.find_or_add(number, no_value);
    if (value == no_value)
        value = add(Int64GetDatum(number), plain(INT8OID));
    return value;
}

Value Dictionary::intern_numeric(Datum numeric) {
    const std::string text = server([&] { return numeric_normalize(DatumGetNumeric(numeric)); });
    if (const auto number = whole_number(text))
        return intern_integer(*number);
    Value& value = fractions[text];
    if (value == no_value) {
        value = add(numeric, plain(NUMERICOID));
        entries.back().text = text;
    }
    return value;
}

Value Dictionary::intern_real(double number) {
    // PostgreSQL has one NaN and one zero.
    number = std::isnan(number) ? std::numeric_limits<double>::quiet_NaN() : number + 0.0;
    Value& value = reals[std::bit_cast<std::uint64_t>(number)];
    if (value == no_value)
        value = add(Float8GetDatum(number), plain(FLOAT8OID));
    return value;
}

Value Dictionary::intern_text(std::string_view text) {
    if (const auto known = texts.find(text); known != texts.end())
        return known->second;
    const Value value = add(sql_text(text).datum, plain(TEXTOID));
    texts.emplace(content_of(entries.back().datum.get()), value);
    return value;
}

// A type that cannot be hashed, such as json, is compared byte by byte.
Value Dictionary::intern_other(Datum datum, const TypeInfo& type) {
    TypeCacheEntry* operations = type.operations;
    const bool can_hash = OidIsValid(operations->hash_proc) && OidIsValid(operations->eq_opr);
    const OwnedDatum copy = can_hash ? OwnedDatum() : OwnedDatum(datum, type);
    const std::size_t hash = can_hash ? DatumGetUInt32(server([&] {
        return FunctionCall1Coll(&operations->hash_proc_finfo, type.collation, datum);
    }))
                                      : std::hash<std::string_view>()(copy.image());
    for (auto [next, last] = others.equal_range(hash); next != last; ++next) {
        const Entry& entry = entries[next->second];
        if (entry.type != &type && entry.type->family_name != type.family_name)
            continue;
        if (can_hash ? DatumGetBool(server([&] {
                return FunctionCall2Coll(&operations->eq_opr_finfo, type.collation, datum, entry.datum.get());
            }))
                     : entry.datum.image() == copy.image())
            return next->second;
    }
    return others.emplace(hash, add(datum, type))->second;
}

Datum Dictionary::datum_of(Value value, const TypeInfo& type) {
    if (value == no_value)
        throw DamagedState("a value in it is missing");
    const Entry& entry = entries[value];
    const Datum datum = entry.datum.get();
    const bool is_integer = entry.type->base == INT8OID;
    if (entry.type->family != type.family ||
        (type.family == Family::number && type.by_value && !is_integer) ||
        (type.family == Family::other && entry.type->base != type.base))
        throw DamagedState("a value in it has the wrong type");
    if (type.base == NUMERICOID && is_integer)
        return server([&] { return NumericGetDatum(int64_to_numeric(DatumGetInt64(datum))); });
    if (type.base == FLOAT4OID)
        return Float4GetDatum(static_cast<float>(DatumGetFloat8(datum)));
    return datum;
}

bool Dictionary::fits(Value value, const TypeInfo& type) const {
    if (type.family != Family::number || type.base == NUMERICOID)
        return true;
    const Entry& entry = entries[value];
    const std::int64_t number = DatumGetInt64(entry.datum.get());
    return entry.type->base == INT8OID &&
           (type.base == INT8OID ||
            number == (type.base == INT4OID ? std::int32_t(number) : std::int16_t(number)));
}

Value Dictionary::parse(const std::string& text, const TypeInfo& type) {
    return intern(datum_from_text(text, type), type);
}

const std::string& Dictionary::text_of(Value value) {
    Entry& entry = entries[value];
    if (entry.text)
        return *entry.text;
    if (entry.type->base == INT8OID)
        return entry.text.emplace(std::to_string(DatumGetInt64(entry.datum.get())));
    return entry.text.emplace(text_from_datum(entry.datum.get(), *entry.type));
}

Value Dictionary::value_of(const std::string& text, ValueType declared) {
    const TypeInfo& info = type(declared);
    if (info.family == Family::text)
        return intern_text(text);
    if (info.family == Family::real)
        return parse(text, plain(FLOAT8OID));
    if (info.family == Family::number) {
        const auto number = whole_number(text);
        return number ? intern_integer(*number) : parse(text, plain(NUMERICOID));
    }
    if (info.operations->typtype == TYPTYPE_ENUM && !server([&] {
            return SearchSysCacheExists2(ENUMTYPOIDNAME, ObjectIdGetDatum(info.base),
                                         CStringGetDatum(text.c_str()));
        }))
        throw DamagedState("it holds a label that its enum type no longer has");
    return parse(text, info);
}

std::string entity_text(Dictionary& dictionary, Value entity) {
    return entity == no_value ? "" : dictionary.text_of(entity);
}

Value entity_named(Dictionary& dictionary, const Division& division, const std::string& text) {
    return division.entity_type ? dictionary.value_of(text, *division.entity_type) : no_value;
}

} // namespace phen

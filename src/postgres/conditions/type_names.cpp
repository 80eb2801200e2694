#include "postgres/conditions/type_names.hpp"

#include <optional>

#include "postgres/server/roles.hpp"

extern "C" {
#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

FormData_pg_type catalogue_row(Oid type) {
    return server([&] {
        HeapTuple tuple = SearchSysCache1(TYPEOID, ObjectIdGetDatum(type));
        if (!HeapTupleIsValid(tuple))
            ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("type %u no longer exists", type));
        FormData_pg_type row{};
        memcpy(&row, GETSTRUCT(tuple), offsetof(FormData_pg_type, typcollation));
        ReleaseSysCache(tuple);
        return row;
    });
}

} // namespace

std::string printed_name(Oid type) {
    std::optional<ScopedSettings> settings;
    if (quote_all_identifiers) {
        settings.emplace();
        ScopedSettings::set("quote_all_identifiers", "off");
    }
    return server([&] { return format_type_be_qualified(type); });
}

std::string encoding_of(Oid type) {
    server(check_stack_depth);
    const FormData_pg_type row = catalogue_row(server([&] { return getBaseType(type); }));
    if (row.oid < FirstGenbkiObjectId)
        return NameStr(row.typname);
    if (IsTrueArrayType(&row))
        return "array of " + encoding_of(row.typelem);
    switch (row.typtype) {
    case TYPTYPE_ENUM:
        return "enum";
    case TYPTYPE_COMPOSITE:
        return "record";
    case TYPTYPE_RANGE:
        return "range of " + encoding_of(server([&] { return get_range_subtype(row.oid); }));
    case TYPTYPE_MULTIRANGE:
        return "multi" + encoding_of(server([&] { return get_multirange_range(row.oid); }));
    default:
        return std::string("input ") + server([&] { return get_func_name(row.typinput); });
    }
}

} // namespace phen

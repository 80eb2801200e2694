#include "postgres/server/roles.hpp"

extern "C" {
#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_namespace.h"
#include "commands/extension.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

constexpr const char* catalogue_schema = "phen_catalog";

Oid owner_in_cache(SysCacheIdentifier cache, Oid object, AttrNumber column) {
    return server([&] {
        HeapTuple tuple = SearchSysCache1(cache, ObjectIdGetDatum(object));
        if (!HeapTupleIsValid(tuple))
            ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("object %u no longer exists", object));
        bool is_null = false;
        const Oid owner = DatumGetObjectId(SysCacheGetAttr(cache, tuple, column, &is_null));
        ReleaseSysCache(tuple);
        return owner;
    });
}

} // namespace

ScopedSettings::ScopedSettings() : level(NewGUCNestLevel()) {}

ScopedSettings::~ScopedSettings() {
    AtEOXact_GUC(false, level);
}

void ScopedSettings::set(const char* name, const std::string& value) {
    server([&] {
        set_config_option(name, value.c_str(), PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
    });
}

ActingAs::ActingAs(Oid role, const std::string& schemas, SettingsFor purpose) {
    fix_settings(purpose, schemas);
    GetUserIdAndSecContext(&outer_role, &outer_context);
    SetUserIdAndSecContext(role,
                           outer_context | SECURITY_LOCAL_USERID_CHANGE | SECURITY_RESTRICTED_OPERATION);
}

ActingAs::~ActingAs() {
    SetUserIdAndSecContext(outer_role, outer_context);
}

std::string callers_schemas() {
    const ScopedSettings as_it_is_stored;
    ScopedSettings::set("quote_all_identifiers", "off");
    std::vector<std::string> names;
    const List* path = server([] { return fetch_search_path(false); });
    for (int i = 0; i < list_length(path); ++i) {
        const Oid schema = list_nth_oid(path, i);
        if (schema != PG_CATALOG_NAMESPACE && !server([&] { return isAnyTempNamespace(schema); }))
            if (const char* name = server([&] { return get_namespace_name(schema); }))
                names.push_back(quote_name(name));
    }
    return comma_separated(names);
}

bool catalogue_exists() {
    return OidIsValid(server([] { return get_extension_oid("phen", true); }));
}

bool catalogue_is_current() {
    return OidIsValid(
        server([] { return get_relname_relid("input_day", get_namespace_oid(catalogue_schema, true)); }));
}

void require_current_catalogue() {
    if (catalogue_exists() && !catalogue_is_current())
        throw SqlError(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                       "extension \"phen\" is older than its library", "Run ALTER EXTENSION phen UPDATE.");
}

std::uint64_t execute_on_catalogue(const std::string& sql, const SqlValues& arguments,
                                   const RowVisitor& visit, const std::vector<const RowStore*>& tables) {
    // Without the extension, anybody could have made a schema of this name.
    if (!catalogue_exists())
        throw SqlError(ERRCODE_UNDEFINED_OBJECT, "extension \"phen\" is not installed in this database");
    const ActingAs keeper(owner_of_schema(server([] { return get_namespace_oid(catalogue_schema, false); })),
                          {}, SettingsFor::catalogue);
    // A plan that was made while a table was small must still be right when it is large.
    ScopedSettings::set("enable_seqscan", "off");
    return execute_prepared(sql, arguments, visit, tables);
}

Oid owner_of_schema(Oid schema) {
    return owner_in_cache(NAMESPACEOID, schema, Anum_pg_namespace_nspowner);
}

Oid owner_of_relation(Oid relation) {
    return owner_in_cache(RELOID, relation, Anum_pg_class_relowner);
}

} // namespace phen

// Whose rights, and which settings, the work runs with.
#pragma once

#include <string>

#include "postgres/server/fixed_settings.hpp"
#include "postgres/server/sql.hpp"

namespace phen {

// Settings that last for a scope.
class ScopedSettings {
public:
    ScopedSettings();
    ~ScopedSettings();
    ScopedSettings(const ScopedSettings&) = delete;
    ScopedSettings& operator=(const ScopedSettings&) = delete;

    static void set(const char* name, const std::string& value);

private:
    int level;
};

// Acts as `role` in a security-restricted operation, as REFRESH MATERIALIZED VIEW does, and with
// fix_settings() in force.
class ActingAs {
public:
    explicit ActingAs(Oid role, const std::string& schemas = {},
                      SettingsFor purpose = SettingsFor::users_values);
    ~ActingAs();
    ActingAs(const ActingAs&) = delete;
    ActingAs& operator=(const ActingAs&) = delete;

private:
    ScopedSettings settings;
    Oid outer_role = InvalidOid;
    int outer_context = 0;
};

// The caller's search path as a list for ActingAs, without pg_catalog and temporary schemas.
std::string callers_schemas();

bool catalogue_exists();

// False between the installing of this library and ALTER EXTENSION ... UPDATE. Writes to sources and DDL must
// work even then.
bool catalogue_is_current();
void require_current_catalogue();

// Runs one of phen's own statements as the catalogue's owner. `visit` must not run users' code.
std::uint64_t execute_on_catalogue(const std::string& sql, const SqlValues& arguments = {},
                                   const RowVisitor& visit = {},
                                   const std::vector<const RowStore*>& tables = {});

Oid owner_of_schema(Oid schema);
Oid owner_of_relation(Oid relation);

} // namespace phen

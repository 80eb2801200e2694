#include "postgres/server/fixed_settings.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "postgres/server/roles.hpp"

extern "C" {
#include "catalog/pg_database.h"
#include "utils/guc.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

using Pair = std::pair<const char*, const char*>;

// Each value is spelled as the server shows it.
constexpr auto constants = std::to_array<Pair>({
    {"TimeZone", "UTC"},
    {"DateStyle", "ISO, YMD"},
    {"IntervalStyle", "postgres"},
    {"extra_float_digits", "3"},
    {"bytea_output", "hex"},
    {"xmlbinary", "base64"},
    {"xmloption", "content"},
    {"array_nulls", "on"},
    {"backslash_quote", "safe_encoding"},
    {"standard_conforming_strings", "on"},
    {"transform_null_equals", "off"},
    {"quote_all_identifiers", "off"},
    {"row_security", "on"},
    {"gin_fuzzy_search_limit", "0"},
    {"constraint_exclusion", "partition"}, // nothing enforces the constraints of a foreign table
    {"synchronize_seqscans", "off"},
    {"jit", "off"},
    {"pg_trgm.similarity_threshold", "0.3"},
    {"pg_trgm.word_similarity_threshold", "0.6"},
    {"pg_trgm.strict_word_similarity_threshold", "0.5"},
});

// The text search configuration for each language of a locale.
constexpr auto languages = std::to_array<Pair>({
    {"C", "english"},   {"POSIX", "english"}, {"ar", "arabic"},     {"ca", "catalan"},    {"da", "danish"},
    {"de", "german"},   {"el", "greek"},      {"en", "english"},    {"es", "spanish"},    {"eu", "basque"},
    {"fi", "finnish"},  {"fr", "french"},     {"ga", "irish"},      {"hi", "hindi"},      {"hu", "hungarian"},
    {"hy", "armenian"}, {"id", "indonesian"}, {"it", "italian"},    {"lt", "lithuanian"}, {"ne", "nepali"},
    {"nl", "dutch"},    {"no", "norwegian"},  {"pt", "portuguese"}, {"ro", "romanian"},   {"ru", "russian"},
    {"sr", "serbian"},  {"sv", "swedish"},    {"ta", "tamil"},      {"tr", "turkish"},    {"yi", "yiddish"},
});

// The database's LC_CTYPE never changes, and initdb's defaults follow it. A constant would not do: money has
// as many decimals as lc_monetary says.
struct DatabaseLocale {
    std::string name;
    std::string text_search;
};

DatabaseLocale read_database_locale() {
    const std::string name = server([] {
        HeapTuple row = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId));
        if (!HeapTupleIsValid(row))
            elog(ERROR, "cache lookup failed for database %u", MyDatabaseId);
        bool is_null = false;
        const char* ctype =
            TextDatumGetCString(SysCacheGetAttr(DATABASEOID, row, Anum_pg_database_datctype, &is_null));
        ReleaseSysCache(row);
        return ctype;
    });
    const std::string language = name.substr(0, name.find_first_of("_-.@"));
    const auto* known = std::ranges::find(languages, language, &Pair::first);
    return {name, std::string("pg_catalog.") + (known != languages.end() ? known->second : "simple")};
}

// Most are right already, and looking is cheaper than setting. One that the server does not know belongs to
// a library that is not loaded, and nobody has set it.
void fix(const char* name, const char* value) {
    const char* present = server([&] { return GetConfigOption(name, true, false); });
    if (present != nullptr && std::string_view(present) != value)
        ScopedSettings::set(name, value);
}

} // namespace

void fix_settings(SettingsFor purpose, const std::string& schemas) {
    fix("search_path", ("pg_catalog, " + schemas + (schemas.empty() ? "" : ", ") + "pg_temp").c_str());
    for (const auto& [name, value] : constants)
        fix(name, value);
    if (purpose == SettingsFor::catalogue)
        return;
    static const DatabaseLocale locale = read_database_locale();
    for (const char* name : {"lc_monetary", "lc_numeric", "lc_time"})
        fix(name, locale.name.c_str());
    fix("default_text_search_config", locale.text_search.c_str());
    fix("timezone_abbreviations", "Default");
}

} // namespace phen

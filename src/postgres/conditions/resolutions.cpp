#include "postgres/conditions/resolutions.hpp"

#include "postgres/conditions/qualified_names.hpp"
#include "postgres/conditions/type_names.hpp"
#include "postgres/server/sql.hpp"

extern "C" {
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/transam.h"
#include "catalog/dependency.h"
#include "catalog/namespace.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
}

namespace phen {
namespace {

struct Entry {
    Resolution resolution;
    std::vector<std::string> encodings;         // none if 0.1.0 wrote it
    std::map<QualifiedName, Oid> renamed_types; // by their old names
};

Entry read_entry(std::string_view text, std::size_t type_count) {
    Entry entry;
    if (text.starts_with("/*")) {
        text.remove_prefix(2);
        std::vector<std::string> words;
        while (const std::optional<std::string> word = take_identifier(text)) {
            (entry.encodings.size() < type_count ? entry.encodings : words).push_back(*word);
            text.remove_prefix(text.starts_with(' ') ? 1 : 0);
        }
        text.remove_prefix(text.starts_with("*/") ? 2 : 0);
        for (std::size_t i = 0; i + 1 < words.size(); i += 2)
            entry.resolution.extensions.emplace(words[i], words[i + 1]);
    }
    entry.resolution.sql = text;
    return entry;
}

// An array is printed as its element, with brackets.
Oid named_part_of(Oid type) {
    const Oid element = server([&] { return get_element_type(type); });
    return OidIsValid(element) && printed_name(type).ends_with("[]") ? element : type;
}

// Nothing for a type that SQL has a keyword for.
std::optional<QualifiedName> name_of(Oid type) {
    const std::string printed = printed_name(type);
    std::string_view text = printed;
    return take_qualified_name(text);
}

bool is_a_type(const QualifiedName& name) {
    return server([&] {
        return SearchSysCacheExists2(TYPENAMENSP, CStringGetDatum(name.name.c_str()),
                                     ObjectIdGetDatum(get_namespace_oid(name.schema.c_str(), true)));
    });
}

bool take_word(std::string_view& text, std::string_view word) {
    if (!text.starts_with(word) || (text.size() > word.size() && text[word.size()] != ' '))
        return false;
    text.remove_prefix(word.size());
    return true;
}

// Whether `recorded`, which is what follows "over" in the entry's key, can be the old names of these types.
bool match_types(Entry& entry, std::string_view recorded, const std::vector<Oid>& types) {
    for (std::size_t i = 0; i < types.size(); ++i) {
        if (take_word(recorded, ' ' + printed_name(types[i])))
            continue;
        recorded.remove_prefix(recorded.starts_with(' ') ? 1 : 0);
        const Oid named = named_part_of(types[i]);
        const std::optional<QualifiedName> old = take_qualified_name(recorded);
        if (!old || !take_word(recorded, named == types[i] ? "" : "[]"))
            return false;
        if (old == name_of(named)) // only the quoting differs
            continue;
        const bool is_alike = entry.encodings.size() == types.size()
                                  ? entry.encodings[i] == encoding_of(types[i])
                                  : !is_a_type(*old);
        if (named < FirstNormalObjectId || !is_alike ||
            entry.renamed_types.emplace(*old, named).first->second != named)
            return false;
    }
    return recorded.empty();
}

// Several types can have been renamed, as when their schema was. The less that has changed, the likelier.
int count_changes(const Entry& entry) {
    int changes = 0;
    for (const auto& [old, type] : entry.renamed_types) {
        const QualifiedName now = name_of(type).value_or(old);
        changes += (now.schema != old.schema ? 1 : 0) + (now.name != old.name ? 2 : 0);
    }
    return changes;
}

std::optional<std::string> extension_of(Oid catalogue, Oid object) {
    if (object < FirstNormalObjectId)
        return std::nullopt;
    const char* name = server([&] { return get_extension_name(getExtensionOfObject(catalogue, object)); });
    return name != nullptr ? std::optional<std::string>(name) : std::nullopt;
}

// Every batch asks this, so it must not need the right to select from pg_extension.
std::optional<std::string> schema_of_extension(const std::string& extension) {
    const char* name = server([&] {
        ScanKeyData key;
        ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
                    CStringGetDatum(extension.c_str()));
        ::Relation table = table_open(ExtensionRelationId, AccessShareLock);
        SysScanDesc scan = systable_beginscan(table, ExtensionNameIndexId, true, nullptr, 1, &key);
        HeapTuple row = systable_getnext(scan);
        const Oid schema = HeapTupleIsValid(row)
                               ? reinterpret_cast<Form_pg_extension>(GETSTRUCT(row))->extnamespace
                               : InvalidOid;
        systable_endscan(scan);
        table_close(table, AccessShareLock);
        return get_namespace_name(schema);
    });
    return name != nullptr ? std::optional<std::string>(name) : std::nullopt;
}

bool has_member(const std::string& extension, const std::string& name) {
    return execute_prepared(
               R"(SELECT FROM (SELECT tableoid, oid FROM pg_catalog.pg_proc WHERE proname = $2::pg_catalog.name
                               UNION ALL
                               SELECT tableoid, oid FROM pg_catalog.pg_type WHERE typname = $2::pg_catalog.name
                               UNION ALL
                               SELECT tableoid, oid FROM pg_catalog.pg_operator WHERE oprname = $2::pg_catalog.name
                              ) named
                  JOIN pg_catalog.pg_depend d ON (classid, objid, deptype) = (named.tableoid, named.oid, 'e')
                  JOIN pg_catalog.pg_extension e ON e.oid = refobjid
                  WHERE extname = $1::pg_catalog.name LIMIT 1)",
               {sql_text(extension), sql_text(name)}, [](const SqlRow&) {}) > 0;
}

Resolution with_present_names(Entry entry, const WrittenSql& written) {
    for (const auto& [old, type] : entry.renamed_types)
        if (const std::optional<std::string> extension = extension_of(TypeRelationId, type))
            entry.resolution.extensions.emplace(old.schema, *extension);

    Resolution result;
    std::map<std::pair<std::string, std::string>, std::string> moves; // to the extension's new schema
    for (const auto& [schema, extension] : entry.resolution.extensions) {
        const std::string now = schema_of_extension(extension).value_or(schema);
        result.extensions.emplace(now, extension);
        if (now != schema)
            moves.emplace(std::pair(schema, extension), now);
    }

    const auto rename = [&](const QualifiedName& old, bool is_cast) -> std::optional<QualifiedName> {
        if (const auto type = entry.renamed_types.find(old); is_cast && type != entry.renamed_types.end())
            return name_of(type->second);
        for (const auto& [from, to] : moves)
            if (from.first == old.schema && has_member(from.second, old.name))
                return QualifiedName{to, old.name};
        // The server added this cast, for a function that takes or gives the type, and will add it again.
        if (is_cast && written.text.find("CAST(") == std::string::npos && !is_a_type(old))
            return QualifiedName();
        return std::nullopt;
    };
    result.sql = with_names_replaced(entry.resolution.sql, rename);
    return result;
}

} // namespace

std::string WrittenSql::key() const {
    std::string result = text + " over";
    for (const Oid type : types)
        result += ' ' + printed_name(type);
    return result;
}

std::string filed_form(const WrittenSql& written, const Resolution& resolution) {
    std::string notes;
    const auto add = [&](const std::string& word) {
        notes += (notes.empty() ? "" : " ") + identifier_text(word);
    };
    for (const Oid type : written.types)
        add(encoding_of(type));
    for (const auto& [schema, extension] : resolution.extensions) {
        add(schema);
        add(extension);
    }
    return "/*" + notes + "*/" + resolution.sql;
}

std::optional<Resolution> find_resolution(const FiledResolutions& filed, const WrittenSql& written,
                                          bool is_new) {
    const std::string prefix = written.text + " over";
    std::optional<Entry> best;
    for (auto next = filed.lower_bound(prefix); next != filed.end() && next->first.starts_with(prefix);
         ++next) {
        Entry entry = read_entry(next->second, written.types.size());
        if (match_types(entry, std::string_view(next->first).substr(prefix.size()), written.types) &&
            (!is_new || entry.renamed_types.empty()) &&
            (!best || count_changes(entry) < count_changes(*best)))
            best = std::move(entry);
    }
    return best ? std::optional(with_present_names(std::move(*best), written)) : std::nullopt;
}

void note_extension(Resolution& resolution, Oid catalogue, Oid object) {
    if (const std::optional<std::string> extension = extension_of(catalogue, object))
        resolution.extensions.emplace(schema_of_extension(*extension).value_or(""), *extension);
}

} // namespace phen

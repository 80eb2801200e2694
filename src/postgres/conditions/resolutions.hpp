// The catalogue keeps each condition with its names qualified, so that it means the same whatever is created
// later. This finds that text again, and brings it up to date after a type or an extension is renamed or
// moved.
//
// With M of the enum type feed.mode, `M = x` is filed as
//
//     ($1 = E'x') over feed.mode    =>    /*"enum"*/($1 = 'x'::feed.mode)
//
// The names after "over" are a record of what the types were called, and not their identity. Once the type is
// raw.kind, the entry is still found, by its text and by the encodings in the comment. The record then says
// that feed.mode is now to be read as raw.kind. After the encodings, the comment has a schema and an
// extension for each extension that the text uses. Version 0.1.0 wrote no comment.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "postgres/server/guard.hpp"

namespace phen {

struct Resolution {
    std::string sql;
    std::set<std::pair<std::string, std::string>> extensions; // each with its schema first
};

// The SQL of a condition as it was written, with the base types of its $1, $2, ...
struct WrittenSql {
    std::string text;
    std::vector<Oid> types;

    std::string key() const;
};

using FiledResolutions = std::map<std::string, std::string>;

// What to file under the key.
std::string filed_form(const WrittenSql& written, const Resolution& resolution);

// A new condition takes only an entry whose types have their present names: any other may be of another type.
std::optional<Resolution> find_resolution(const FiledResolutions& filed, const WrittenSql& written,
                                          bool is_new);

// Adds the extension that the object belongs to, if any.
void note_extension(Resolution& resolution, Oid catalogue, Oid object);

} // namespace phen

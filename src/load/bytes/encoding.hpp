// From a file's encoding to UTF-8.
#pragma once

#include "load/bytes/input.hpp"

#include <optional>

namespace phen::load {

bool is_known_encoding(const std::string& name);

// The text of `bytes`, which must outlive the result, without its byte-order mark. With no encoding named,
// UTF-16 and UTF-32 are recognised and converted. Anything else passes unchanged: it agrees with ASCII in
// all but names, and those go through `as_utf8`.
Input decoded(Input& bytes, const std::string& encoding);

bool is_utf8(std::string_view text);

// Takes the bytes that are not UTF-8 as Windows-1252. Gives nothing if they do not look like Western text.
std::optional<std::string> as_utf8(std::string_view text);

} // namespace phen::load

// From a file's encoding to UTF-8.
#pragma once

#include "load/bytes/input.hpp"

#include <optional>

namespace phen::load {

bool is_known_encoding(const std::string& name);

// UTF-16 or UTF-32, or else empty. Anything else agrees with ASCII in all but names, and those go through
// `as_utf8`.
std::string apparent_encoding(Input& bytes);

// The text of `bytes`, which must outlive the result, without its byte-order mark. With no encoding named, it
// is not converted.
Input decoded(Input& bytes, const std::string& encoding);

bool is_utf8(std::string_view text);

// For a code page that gives every byte a meaning.
std::string from_code_page(std::string_view text, const std::string& code_page);

// Takes the bytes that are not UTF-8 as Windows-1252. Gives nothing if they do not look like Western text.
std::optional<std::string> as_utf8(std::string_view text);

} // namespace phen::load

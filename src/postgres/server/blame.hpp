// Says whose fault an error is, in a line of its CONTEXT.
#pragma once

#include "language/attribution.hpp"

#include <string_view>

#include "postgres/server/guard.hpp"

namespace phen {

// Whether the values that a function was given can be the cause. PostGIS and GEOS give no SQLSTATE, so an
// internal error counts.
bool is_data_error(int sqlstate);

// Whether it comes from the state of the server or the session, and so is no fault of any definition.
bool is_circumstantial(int sqlstate);

// These take a name from the language.
std::string definition_in_words(const std::string& name);
std::string input_in_words(const std::string& name);

// `words` must begin with those of the two above.
void add_blame(const ServerError& error, const std::string& words);

// Empty if the error has no such line.
std::string_view blame_in(const ErrorData& error);

// The message with its blame and hint, as last_error shows it.
char* in_one_line(const ErrorData& error);

} // namespace phen

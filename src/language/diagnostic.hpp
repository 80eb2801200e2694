// Errors and warnings about a place in a text of definitions.
#pragma once

#include "language/syntax.hpp"

#include <exception>

namespace phen {

// The server maps each to a SQLSTATE.
enum class Fault : std::uint8_t {
    syntax,
    limit,
    unknown_name,
    duplicate_name,
    wrong_arity,
    wrong_kind,
    type_mismatch,
    unbound_variable,
    cycle,
    column_collision,
    invalid_value,
};

struct Diagnostic {
    Extent place;
    std::string message; // lower case, no full stop
    std::string hint;    // whole sentences, or empty
};

class DefinitionError : public std::exception {
public:
    DefinitionError(Fault cause, Extent place, std::string message, std::string hint = {})
        : fault(cause), diagnostic{std::move(place), std::move(message), std::move(hint)} {}
    const char* what() const noexcept override { return diagnostic.message.c_str(); }

    Fault fault;
    Diagnostic diagnostic;
};

// "line 3, column 14", counting characters from 1.
std::string position_of(const Extent& place);

// The place's line, shortened if it is long, and a second line with a caret under the place.
std::string excerpt_of(const Extent& place);

} // namespace phen

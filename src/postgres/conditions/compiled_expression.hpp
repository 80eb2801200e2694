// The SQL in conditions, parsed and planned by the server itself.
#pragma once

#include "language/resolver.hpp"

#include "postgres/conditions/dictionary.hpp"

extern "C" {
#include "nodes/primnodes.h"
}

namespace phen {

// Looks up the request's names on the search path, and writes it out again with every name qualified.
std::string resolve_names(const SqlRequest& request, Dictionary& dictionary);

struct CompiledExpression {
    std::string planned;             // the tree as text, which needs no memory context
    std::vector<Oid> argument_types; // of $1, $2, ...
    ValueType type;                  // of an array, its elements' type
    Expected expected = Expected::boolean;
    Extent extent;

    // A new copy, in the current memory context.
    Expr* tree() const;
};

// `resolved` is the result of resolve_names(), perhaps from long ago.
CompiledExpression compile_expression(const std::string& resolved, const SqlRequest& request,
                                      Dictionary& dictionary);

} // namespace phen

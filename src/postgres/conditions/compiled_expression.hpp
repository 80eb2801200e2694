// The SQL in conditions, parsed and planned by the server itself.
#pragma once

#include "language/resolver.hpp"

#include "postgres/conditions/dictionary.hpp"
#include "postgres/conditions/quick_test.hpp"
#include "postgres/conditions/resolutions.hpp"

namespace phen {

// Looks up the request's names on the search path, and writes it out again with every name qualified.
Resolution resolve_names(const SqlRequest& request, Dictionary& dictionary);

// Equal conditions share one.
struct PlannedSql {
    std::string tree;                 // as text, which needs no memory context
    std::vector<Oid> argument_types;  // of $1, $2, ...
    std::unique_ptr<QuickTest> quick; // if it is that simple
};

struct CompiledExpression {
    std::shared_ptr<const PlannedSql> planned;
    ValueType type; // of an array, its elements' type
    Extent extent;

    // A new copy, in the current memory context.
    Expr* tree() const;
};

// `resolved` is the result of resolve_names(), perhaps from long ago.
CompiledExpression compile_expression(const std::string& resolved, const SqlRequest& request,
                                      Dictionary& dictionary);

} // namespace phen

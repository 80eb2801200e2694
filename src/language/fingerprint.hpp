// Fingerprints are stored with working memory and history. Changing how one is made for an existing kind of
// node has every stream that uses it recomputed, without the past that was purged from its input.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

namespace phen {

// Independent of the names of variables and definitions, and of columns that the node does not use.
Fingerprint fingerprint_of(const PlanNode& node, const Division& division, const Plan& plan,
                           Resolver& resolver);
Fingerprint fingerprint_of(const Output& output, const Division& division);

// Its kind and source, as written.
Fingerprint fingerprint_of_input(const Statement& input);

} // namespace phen

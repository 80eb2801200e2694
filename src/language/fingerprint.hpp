// Two hashes describe each node.
//
// Its identity covers its own text, in which parameters, inputs and other definitions are only names. Stored
// state is filed under it, so the node carries on whatever changes beneath it. Changing how an identity is
// made would lose what users have stored.
//
// Its fingerprint covers everything that its results depend on, and says when they must be recomputed.
//
// Neither depends on the names of variables or types, or on input columns that the node does not use.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

namespace phen {

// Each sets both hashes. A definition's output gets its label and its wording too.
void identify(PlanNode& node, const Division& division, const Plan& plan, Resolver& resolver);
void identify(Output& output, const Operand& body, const Division& division, const Plan& plan,
              Resolver& resolver);

// Whether two labels differ at most in which column is the entity.
bool have_same_head(Fingerprint first, Fingerprint second);

// Its kind and source, as written. Released versions name tables after it, so it never changes.
Fingerprint fingerprint_of_input(const Statement& input);

} // namespace phen

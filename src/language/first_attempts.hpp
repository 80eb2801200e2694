// What people who know SQL, or another language for events, tend to write first. None of it could pass the
// checker, but its error would not show the form to use.
#pragma once

#include "language/plan.hpp"
#include "language/resolver.hpp"

namespace phen {

void refuse_first_attempts(const Formula& formula, const std::vector<Phenomenon>& phenomena,
                           Resolver& resolver, Clock clock);

} // namespace phen

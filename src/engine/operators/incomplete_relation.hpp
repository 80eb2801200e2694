// The paper's incomplete intervals: relations that have begun, and that later input will decide.
#pragma once

#include "engine/operators/step.hpp"

namespace phen {

void list_incomplete_relation(const Step& step);

} // namespace phen

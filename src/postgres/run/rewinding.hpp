// The first part of a repair: takes its entities' working memory and history back.
#pragma once

#include "postgres/batch/repair_pass.hpp"
#include "postgres/run/survey.hpp"

namespace phen {

// Rewinds the next few of the repair's entities, and notes in it how far it has got. Gives, for each of them,
// the time from which its input must be read again.
ChangedEntities rewind_some(const Workplace& work, Repair& repair);

} // namespace phen

// A batch may hold a month of one entity's rows, and a repair of the last hour must not read a month of
// history. So a long batch is evaluated in slices of time, each a quarter of the one before, and each leaves
// its own piece of history.
//
// With 64,000 spans, the slices have the first 48,000, the next 12,000, the next 3,000 and the last 1,000. A
// repair then reads pieces that go back at most four times as far as it does.
#pragma once

#include "engine/query.hpp"

namespace phen {

// As evaluate(), but only the nodes that fill tables hand over what the earlier slices settled.
Answer evaluate_in_slices(const Engine& engine, WorkingMemory& memory, Facts facts, const Query& query);

} // namespace phen

// A selection passes whole spans of one operand on, or drops them, and so keeps nothing.
#pragma once

#include "engine/operators/operator.hpp"

namespace phen {

// Sets the frontier, and drops what ended before the node's time. Returns the operand's spans to keep.
std::vector<Table> settle_selection(const Step& step);

// For a repair: takes every unsettled span of the operand as one that may pass.
void suppose_all_pass(const Step& step);

// Lists the operand's incomplete intervals that meet the condition, and that start at or after `from`.
void list_selected(const Step& step, Time from);

} // namespace phen

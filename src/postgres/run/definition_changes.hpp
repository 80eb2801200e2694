// Compares the plan with what its stored state was computed from.
#pragma once

#include "postgres/run/survey.hpp"

namespace phen {

bool has_changed_definitions(Stream& stream, const Plan& plan);

// Makes missing tables, has each new text begin at its horizon, and queues the recomputation. It compiles the
// stream again if a beginning has changed.
void review_definitions(const Workplace& work);

// A repair that began under another value cannot go on.
Fingerprint fingerprint_for_repairs(Stream& stream, const Plan& plan, const Division& division);

// What is noted of a definition once it has been computed.
StoredPart part_for(const Division& division, const Output& definition);

// Notes that the stored state is what these definitions of the division give, and that it has no others.
void note_computed(Stream& stream, const Plan& plan, const Division& division,
                   std::span<const Output> definitions);

} // namespace phen

// Brings a stream that version 0.1.0 stored, or that was restored from its dump, into today's format.
#pragma once

#include "postgres/run/survey.hpp"

namespace phen {

// If `discards_damage`, an entity whose state is damaged starts afresh. It compiles the stream again.
void convert_from_format1(const Workplace& work, bool discards_damage);

// Only the texts that wrote the old state can find it, so it is converted before any of them is replaced.
void convert_before_change(Stream& stream);

} // namespace phen

// Static inputs have no triggers, since most are views. A run tells a change by a checksum of their rows. A
// stream that follows changes also keeps a copy of the rows, to tell which they were.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"

namespace phen {

using RowText = std::vector<std::optional<std::string>>;

// For each input that has changed, the rows that came or went, if they are known.
using StaticChanges = std::map<std::size_t, std::optional<std::vector<RowText>>>;

// Of those that definitions use, since this was last called on a stream that had run.
StaticChanges changed_static_inputs(Stream& stream, const CompiledStream& compiled);

void forget_static_rows(const StoredPhenomenon& input);

} // namespace phen

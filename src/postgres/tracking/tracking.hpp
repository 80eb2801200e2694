// Puts triggers on an input's source, and notices rows that arrive without firing any.
#pragma once

#include "postgres/catalogue/input_view.hpp"
#include "postgres/tracking/change_log.hpp"

namespace phen {

// Leaves the triggers alone if they are right. Returns why changes cannot all be seen, if they cannot.
std::optional<std::string> track_input(const Stream& stream, StoredPhenomenon& stored,
                                       const Phenomenon& input);

void untrack_input(std::int64_t input_id, Oid table);

// Takes what has happened to the input behind the window since the last call.
Notes collect_notes(const Stream& stream, StoredPhenomenon& stored, const Phenomenon& input,
                    const InputView& view);

} // namespace phen

// Every rule that moves an input's horizon. Rows before the horizon may be gone, so nothing that was settled
// there is recomputed.
//
// Say an input has 100 rows on each of Monday to Friday. A DELETE takes Monday's and Tuesday's: 200 rows have
// gone and none remains before the last of them, so the horizon moves to that row. Another takes one wrong
// row on Thursday: 1 has gone and over 100 remain before it, so that is no purge. When Tuesday has 100 rows
// again, the horizon moves back to Tuesday's start.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"
#include "postgres/tracking/change_log.hpp"

namespace phen {

struct HorizonReview {
    const Notes& notes;
    // The input is about to be read again from here, for a refresh or a changed definition.
    std::optional<Time> reread_from;
    bool is_refresh = false;
};

// Moves it for lost, deleted and reloaded rows, and keeps the input's tally true. Returns how far it had gone
// before any reload moved it back.
Time review_horizon(const Stream& stream, StoredPhenomenon& input, const InputView& view,
                    const HorizonReview& review);

// After a batch has moved the window. For each input that it read, `counters` has the rows that are now
// behind.
void note_left_behind(Stream& stream, const CompiledStream& compiled, Time old_window_start,
                      std::map<std::size_t, DayCounter>& counters);

// Where the stream's retention puts each horizon, if it has one.
std::optional<Horizon> retained_horizon(const Stream& stream);

// These never move it back, nor past the window's start.
void move_horizon(const Stream& stream, StoredPhenomenon& input, const InputView& view, Horizon horizon);
void move_horizon_past(const Stream& stream, StoredPhenomenon& input, const InputView& view, LostRows lost);
void move_horizon_to_row(const Stream& stream, StoredPhenomenon& input, const InputView& view,
                         Time last_lost);

} // namespace phen

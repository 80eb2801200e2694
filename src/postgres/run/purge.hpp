// Removes the source rows that a retention has sealed, as the stream's owner.
#pragma once

#include "postgres/catalogue/input_view.hpp"

namespace phen {

struct PurgeOrder {
    Time before; // rows that end before this may go
    bool is_new; // the time has just moved, so there may be empty partitions to drop too
    bool warns;  // of rows that must stay
};

// It never fails the run.
void purge(const Stream& stream, const StoredPhenomenon& input, const InputView& view, PurgeOrder order);

} // namespace phen

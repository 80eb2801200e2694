// The locks that a change to a stream, or a batch, takes before it reads or writes anything.
#pragma once

#include <cstdint>

#include "postgres/server/guard.hpp"

namespace phen {

// Waits for any other change to the stream, and for its batch.
void lock_for_change(Oid anchor);

enum class WhenBusy : std::uint8_t { wait, give_up };

// Locks the stream against other changes, and its tables, views and sources against being dropped.
//
// DROP ... CASCADE locks these in an order of its own, so this takes all of them or none, and holds none
// while it waits. It returns false only if it gave up on the stream's own lock.
bool lock_for_run(std::int64_t stream, Oid anchor, WhenBusy when_busy);

} // namespace phen

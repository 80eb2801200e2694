// An orderly end on SIGTERM and SIGINT: the feed ends, and a few seconds are left to store what it has given.
#pragma once

namespace phen::load {

constexpr unsigned seconds_to_stop = 10;

// Call it once, before the rest.
void stop_on_signals();

// Does what a signal does.
void request_stop();

// Whether those seconds are over. The statement that was then under way is cancelled.
bool is_out_of_time();

// For poll: it is readable once a stop is requested.
int stop_descriptor();

} // namespace phen::load

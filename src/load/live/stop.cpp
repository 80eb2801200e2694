#include "load/live/stop.hpp"

#include "load/database/connection.hpp"

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <system_error>

#include <unistd.h>

namespace phen::load {
namespace {

std::atomic<bool> is_stopping = false;
std::atomic<bool> has_time_run_out = false;
std::array<int, 2> stop_pipe{}; // wakes the thread that waits for input

void on_stop_signal(int /*signal*/) {
    const int saved = errno;
    request_stop();
    errno = saved;
}

void on_alarm(int /*signal*/) {
    has_time_run_out = true;
    cancel_statement();
    // The cancel may have fallen between two statements.
    alarm(1);
}

} // namespace

void stop_on_signals() {
    if (pipe(stop_pipe.data()) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
    std::signal(SIGALRM, on_alarm);
    for (const int signal : {SIGINT, SIGTERM})
        if (std::signal(signal, on_stop_signal) == SIG_IGN)
            std::signal(signal, SIG_IGN);
}

void request_stop() {
    if (!is_stopping.exchange(true) && write(stop_pipe[1], "", 1) == 1)
        alarm(seconds_to_stop);
}

bool is_out_of_time() {
    return has_time_run_out;
}

int stop_descriptor() {
    return stop_pipe[0];
}

} // namespace phen::load

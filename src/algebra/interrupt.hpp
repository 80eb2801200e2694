// Lets the server cancel long loops in code that knows nothing of the server.
#pragma once

namespace phen {

// Throws if the work should stop. The server installs one when the library loads.
inline void (*interrupt_handler)() = nullptr;

// Cheap enough for the body of any loop that does more than copy.
inline void poll_interrupts() {
    constexpr unsigned calls_per_check = 64;
    static unsigned calls = 0;
    if (++calls % calls_per_check == 0 && interrupt_handler != nullptr)
        interrupt_handler();
}

} // namespace phen

// How phen-load tells the user that something went wrong.
#pragma once

#include <iostream>
#include <string>

namespace phen::load {

enum ExitStatus { success = 0, file_not_loaded = 1, wrong_usage = 2, database_failure = 3 };

// In one write, as two threads may have something to say.
inline void complain(const std::string& message) {
    std::cerr << "phen-load: " + message + '\n';
}

} // namespace phen::load

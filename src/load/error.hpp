// The ways in which phen-load fails. Each message is written for the person who typed the command.
#pragma once

#include <stdexcept>

namespace phen::load {

struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct InputError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// Text with neither times nor positions: an error in a file, and to be passed over in an archive.
struct NoReports : InputError {
    using InputError::InputError;
};

struct DatabaseError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

} // namespace phen::load

// The ways in which phen-load fails. Each message is written for the person who typed the command.
#pragma once

#include <stdexcept>
#include <string>

namespace phen::load {

struct UsageError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct InputError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// The bytes cannot be read or unpacked, whatever they hold.
struct Damaged : InputError {
    using InputError::InputError;
};

// A line, a record or a run of useless lines is longer than the manual allows.
struct OverLimit : InputError {
    using InputError::InputError;
};

// Text with neither times nor positions: an error in a file, and to be passed over in an archive.
struct NoReports : InputError {
    using InputError::InputError;
};

struct IsBinary : NoReports {
    IsBinary() : NoReports("this is binary data, not text; it may be an archive whose start is damaged") {}
};

// Whoever catches it knows the file's name, and so can give a command that converts it.
struct IsParquet : NoReports {
    IsParquet() : NoReports("this is Parquet") {}
};

struct DatabaseError : std::runtime_error {
    explicit DatabaseError(const std::string& message, std::string sqlstate = "")
        : std::runtime_error(message), sqlstate(std::move(sqlstate)) {}

    std::string sqlstate; // empty unless the server gave one
};

} // namespace phen::load

// Loads one file, with all its members, in one transaction.
#pragma once

#include "load/command/options.hpp"
#include "load/database/stream.hpp"

namespace phen::load {

// "standard input" for "-".
std::string display_name(const std::string& path);

struct Target {
    Connection& connection;
    const Stream& stream;
};

// Returns the text that reports on the file. If it throws, nothing of the file is stored. A dry run has no
// target.
std::vector<std::string> load_file(const Target* target, const Options& options, const std::string& path);

} // namespace phen::load

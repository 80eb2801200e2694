// The command line.
#pragma once

#include "load/database/connection.hpp"
#include "load/reports/format.hpp"

namespace phen::load {

struct Options {
    std::string stream;
    std::vector<std::string> files; // "-" is standard input
    std::string members;            // a shell pattern for the members of archives
    bool runs = false;
    bool is_dry_run = false;
    std::size_t buffer = 500'000; // reports that --follow holds while it cannot store them
    bool is_quiet = false;
    Login login;
    Format format;
};

// Nothing once --help or --version is answered. Throws UsageError.
std::optional<Options> parse_options(int argc, const char* const* argv);

} // namespace phen::load

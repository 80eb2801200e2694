// The rows that runs have skipped, for phen_rejects.
#pragma once

#include "postgres/catalogue/stream.hpp"

namespace phen {

inline constexpr std::size_t most_rejects = 1000; // for each stream

// Phenomena are places in the plan.
struct Reject {
    Fingerprint key; // the same whenever this definition fails on this row
    std::size_t definition;
    std::optional<std::size_t> input;
    std::optional<Time> time;
    std::string values; // as JSON
    std::string error;
};

// Warns of those that are new, and returns their number.
std::int64_t store_rejects(Stream& stream, const Plan& plan, const std::vector<Reject>& rejects);

void forget_rejects(std::int64_t stream);

} // namespace phen

// Values that are only aggregated, or compared with a neighbour's, go beside the spans and not in their keys.
// A million speeds then cost a million numbers, and no entry in a dictionary or row in a table.
#pragma once

#include "engine/table.hpp"

#include <map>

namespace phen {

// A value as the server holds it: itself if it is small, or else its address.
using Payload = std::uint64_t;

// What one entity's rows gave for the sampled columns of leaves. In a leaf's keys those columns are no_value.
struct Samples {
    struct Series {
        std::vector<Time> times;       // in order
        std::vector<Payload> payloads; // for each time, one for each sampled column
    };

    std::map<std::pair<std::size_t, Key>, Series> series; // by leaf and key
    std::vector<std::uint64_t> storage;                   // of the large values
};

} // namespace phen

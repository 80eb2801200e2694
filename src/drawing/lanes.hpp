// The detections that a timeline shows, and their arrangement in rows.
#pragma once

#include "language/syntax.hpp"

namespace phen {

struct Bar {
    std::int64_t id;
    Span span;
    std::string label; // the values of the lane's other arguments
};

struct Lane {
    std::string name;
    Kind kind;
    std::string other_arguments; // their names
    std::vector<Bar> bars;       // by start
};

// The part of a lane that has one label, or all the rarer ones.
struct Track {
    std::string label;
    bool is_mixed = false;
    std::vector<std::vector<const Bar*>> rows;
};

inline constexpr std::size_t most_tracks = 12;
inline constexpr std::size_t most_rows = 40;

// Bars that overlap go in different rows, until there are `most_rows`.
std::vector<Track> arrange(const Lane& lane);

} // namespace phen

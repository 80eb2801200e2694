// Detections over time, as an SVG that needs no script, style sheet or font of its own.
#pragma once

#include "drawing/calendar.hpp"
#include "drawing/lanes.hpp"

namespace phen {

struct Timeline {
    std::string title;
    std::vector<Lane> lanes; // from the top
    Span during;             // an infinite end is taken from the bars
    Time now;                // open bars reach this far
    TimeZone zone;
};

std::string draw_timeline(const Timeline& timeline);

} // namespace phen

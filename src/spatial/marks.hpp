// What is remarkable about a report, judged by the one before it and the one after. Most reports have no
// mark, which keeps the definitions that build on marks cheap. docs/maritime.md gives the rules.
#pragma once

#include "spatial/shape.hpp"

#include <optional>
#include <string_view>

#include <boost/container/static_vector.hpp>

namespace phen {

struct Fix {
    Point place;
    double seconds = 0; // from the report that is judged
    double knots = 0;
};

struct Fixes {
    std::optional<Fix> before;
    Fix here;
    std::optional<Fix> after;
};

// The settings of those names, in knots, metres and seconds.
struct MarkLimits {
    double top_speed;
    double jump_margin;
    double rest_speed;
    double anchor_speed;
    double passage_speed;
    double gap_time;
    double lost_time;
};

using Marks = boost::container::static_vector<std::string_view, 6>;

// From positions alone: jump, blip, resumes, rest, go, edge and on_way.
Marks track_marks(const Fixes& fixes, const MarkLimits& limits);

// From positions and reported speeds: blip, frozen, rest, go and on_way.
Marks speed_marks(const Fixes& fixes, const MarkLimits& limits);

} // namespace phen

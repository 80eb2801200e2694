// Times as a reader's clock shows them.
#pragma once

#include "algebra/span.hpp"

#include <functional>
#include <string>

namespace phen {

// Times count from the start of 2000 in UTC, as the server's do.
struct TimeZone {
    std::string name;
    std::function<Duration(Time)> offset_at;
};

// 2024-01-31 09:05:00, with a fraction if there is one.
std::string local_text(Time time, const TimeZone& zone);

// The two largest units, as in "3 h 20 min".
std::string duration_text(Duration duration);

struct AxisMark {
    Time time;
    std::string label;
    std::string context; // such as the date, where it differs from the previous mark's
};

// About `most` round times within a finite range, or fewer.
std::vector<AxisMark> axis_marks(Span range, int most, const TimeZone& zone);

} // namespace phen

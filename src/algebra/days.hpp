// Days of UTC, by which history is cut and input is counted.
#pragma once

#include "algebra/span.hpp"

#include <algorithm>

namespace phen {

inline constexpr Duration one_day = Duration{86400} * 1000000;

// Always later than the time, unless that is open.
inline Time next_midnight(Time time) {
    // later_by() would leave the distant past where it is.
    const Time from = std::max(time, distant_past + 1);
    return later_by(from, one_day - (from % one_day + one_day) % one_day);
}

inline Time start_of_day(Time time) {
    return time == distant_past ? time : earlier_by(next_midnight(time), one_day);
}

} // namespace phen

// Checks the unit of a file's speeds against the distances that its vessels cover.
//
// A leg joins two reports of a vessel that are at least 0.1 miles and at most two hours apart. A vessel that
// reports 120 at both ends, and covers 3 miles in 15 minutes, made 12 knots: that leg fits tenths of a knot.
#pragma once

#include "load/reports/report.hpp"

#include <array>

namespace phen::load {

enum class SpeedUnit { knots, tenths, kilometres_per_hour, metres_per_second };

double in_knots(double speed, SpeedUnit unit);

class SpeedEvidence {
public:
    // `speed` is the number as written.
    void note(const Report& report, double speed);

    // Only whole numbers can be tenths.
    bool may_be_tenths() const { return are_all_whole_; }

    // Knots or tenths. Throws if the unit seems to be another, or is in doubt.
    SpeedUnit conclude() const;

private:
    struct Leg {
        Instant start;
        Point from;
        double speed_sum;
        int reports;
    };

    void extend_leg(const Report& report, double speed);
    std::int64_t fitting(SpeedUnit unit) const { return fitting_[static_cast<std::size_t>(unit)]; }

    std::unordered_map<VesselKey, Leg> open_legs_;
    std::int64_t legs_ = 0;
    std::array<std::int64_t, static_cast<std::size_t>(SpeedUnit::metres_per_second) + 1> fitting_{};
    bool are_all_whole_ = true;
    std::string doubt_; // the first speed that is too high for knots
};

} // namespace phen::load

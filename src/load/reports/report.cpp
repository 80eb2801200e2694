#include "load/reports/report.hpp"

#include <cmath>

namespace phen::load {
namespace {

// The limit stands for "not available". It has often been through single precision, hence the margin.
std::optional<float> below(double limit, double value) {
    constexpr double margin = 0.001;
    return value >= 0 && value < limit - margin ? std::optional(static_cast<float>(std::abs(value)))
                                                : std::nullopt;
}

} // namespace

ParticularSet Particulars::filled() const {
    ParticularSet set;
    std::size_t particular = 0;
    for (const bool is_filled : {!name.empty(), !type.empty(), imo.has_value(), !call_sign.empty(),
                                 length.has_value(), beam.has_value(), !gear.empty()})
        set[particular++] = is_filled;
    return set;
}

std::optional<Point> on_earth(Point point) {
    const bool is_in_range = std::abs(point.lon) <= 180 && std::abs(point.lat) <= 90;
    return is_in_range && (point.lon != 0 || point.lat != 0) ? std::optional(point) : std::nullopt;
}

std::optional<float> speed_in_knots(double knots) {
    return below(102.3, knots);
}

std::optional<float> direction_in_degrees(double degrees) {
    return below(360, degrees);
}

std::optional<float> size_in_metres(double metres) {
    constexpr double beyond_any_ship = 511;
    return metres > 0 ? below(beyond_any_ship, metres) : std::nullopt;
}

ParticularSet KnownParticulars::of(const VesselKey& vessel) const {
    const auto found = known_.find(vessel);
    return found == known_.end() ? ParticularSet() : found->second;
}

void KnownParticulars::add(const VesselKey& vessel, ParticularSet particulars) {
    constexpr std::size_t most_remembered = 200'000;
    if (known_.size() >= most_remembered)
        known_.clear();
    known_[vessel] |= particulars;
}

} // namespace phen::load

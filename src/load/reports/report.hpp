// A report as every format gives it, and as it is stored.
#pragma once

#include "load/values/numbers.hpp"
#include "load/values/times.hpp"

#include <bitset>
#include <memory>
#include <unordered_map>
#include <variant>

namespace phen::load {

// Text only for a stream whose keys are text.
using VesselKey = std::variant<std::int64_t, std::string>;

struct Timing {
    Instant time;
    std::optional<Instant> if_month_first; // while the order of day and month is unknown
};

struct Fix {
    Point position;
    std::optional<float> sog;
    std::optional<float> sog_if_tenths; // while the unit of speed is unknown
    std::optional<float> cog, heading;
    std::optional<std::int16_t> nav_status;
};

enum class Particular { name, type, imo, call_sign, length, beam, gear };
using ParticularSet = std::bitset<static_cast<std::size_t>(Particular::gear) + 1>;

// What lasts about a vessel. Text that is unknown is empty.
struct Particulars {
    std::string name, type;
    std::optional<std::int32_t> imo;
    std::string call_sign;
    std::optional<float> length, beam;
    std::string gear;

    ParticularSet filled() const;
};

struct Report {
    std::int64_t line = 0;
    VesselKey vessel;
    std::optional<Timing> timing; // a fix has one, and a declaration counts only with one
    std::optional<Fix> fix;
    std::optional<float> draught;
    std::string destination;
    std::shared_ptr<const Particulars> particulars; // only if they may be news

    bool declares() const { return timing && (draught || !destination.empty()); }
};

// In metres, the most that AIS can say.
constexpr double deepest_draught = 25.5;

// Nothing for a position off the globe, or for 0, 0, which a receiver without a fix reports.
std::optional<Point> on_earth(Point point);

// Each gives nothing for "not available", and for what cannot be.
std::optional<float> speed_in_knots(double knots);
std::optional<float> direction_in_degrees(double degrees);
std::optional<float> size_in_metres(double metres);

// The particulars that have been passed on. They only save work, so they are forgotten to bound memory.
class KnownParticulars {
public:
    ParticularSet of(const VesselKey& vessel) const;
    void add(const VesselKey& vessel, ParticularSet particulars);

private:
    std::unordered_map<VesselKey, ParticularSet> known_;
};

} // namespace phen::load

// The distance between two positions, fast enough to take at every report.
#pragma once

#include "spatial/shape.hpp"

namespace phen {

// On the WGS 84 spheroid. It is within 0.002% of the geodesic up to 1,000 km, and within 0.6% beyond.
double metres_between(Point first, Point second);

} // namespace phen

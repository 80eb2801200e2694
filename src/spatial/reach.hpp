// Boxes that hold every point within a distance of a shape.
#pragma once

#include <optional>

#include "spatial/area.hpp"

namespace phen {

// The box of the vertices, or nothing if one of them is not ordinary.
std::optional<Box> box_of(const Path& path, Metric metric);
std::optional<Box> box_of(const Shape& shape, Metric metric);

// The distance is an angle in radians. Gives nothing for a shape that is too wide for Globe. A box that would
// cross the date line or reach a pole takes in every longitude.
std::optional<Box> reach_on_globe(const Shape& shape, double distance);

} // namespace phen

// An area is the set of points within some distance of a shape. It gives a verdict only where rounding, and
// the choice of algorithm, cannot change the answer. The rest is left to whoever defines the exact test.
#pragma once

#include <memory>

#include "spatial/shape.hpp"

namespace phen {

// What holds for every point of a cell.
enum class Verdict : std::uint8_t {
    outside,
    inside,
    unknown, // and smaller cells would know no more
    mixed,   // smaller cells may know more
};

class Area {
public:
    explicit Area(const Box& box) : reach(box) {}
    Area(const Area&) = delete;
    Area& operator=(const Area&) = delete;
    virtual ~Area() = default;

    // The cell may be a single point.
    virtual Verdict judge(const Box& cell) = 0;

    const Box reach; // every point beyond it is outside
};

enum class Metric : std::uint8_t {
    plane,
    sphere,   // metres on a sphere of the Earth's mean radius
    spheroid, // metres on WGS 84, to the place that is nearest on the sphere
};

// Whether areas can answer for a point: it is not NaN, huge or off the globe.
inline bool is_ordinary(Point point, Metric metric) {
    constexpr double huge = 1e15;
    const Point most = metric == Metric::plane ? Point{huge, huge} : Point{180, 90};
    return point.x >= -most.x && point.x <= most.x && point.y >= -most.y && point.y <= most.y;
}

// These take one pass over the vertices, which must outlive the area. Trees are built on first use.
std::unique_ptr<Area> area_around(Shape shape, double distance, Metric metric);
// Knows only that points beyond its reach are outside.
std::unique_ptr<Area> rough_area_around(const Shape& shape, double distance, Metric metric);
// The shape's box on the plane, allowing for coordinates that are rounded to single precision.
std::unique_ptr<Area> box_area(const Shape& shape);
std::unique_ptr<Area> unknown_area();

} // namespace phen

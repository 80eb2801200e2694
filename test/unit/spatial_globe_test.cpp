#include <boost/geometry/formulas/vincenty_inverse.hpp>
#include <boost/geometry/srs/spheroid.hpp>
#include <gtest/gtest.h>

#include "unit/spatial_samples.hpp"

namespace phen::samples {
namespace {

using Role = Path::Role;

constexpr double degree = std::numbers::pi / 180;
constexpr double mean_radius = 6371008.7714;

// The projection on which great circles are straight, and the nearest point to the centre stays the nearest.
struct Gnomonic {
    Point centre;

    Point operator()(Point point) const {
        const double east = (point.x - centre.x) * degree;
        const double across = std::cos(point.y * degree);
        const double up = std::sin(point.y * degree);
        const double tilt = centre.y * degree;
        const double depth = std::sin(tilt) * up + std::cos(tilt) * across * std::cos(east);
        return {across * std::sin(east) / depth,
                (std::cos(tilt) * up - std::sin(tilt) * across * std::cos(east)) / depth};
    }

    Point inverse(Point point) const {
        const double tilt = centre.y * degree;
        const double out = std::cos(tilt) - point.y * std::sin(tilt);
        const double up = std::sin(tilt) + point.y * std::cos(tilt);
        return {std::remainder(centre.x + std::atan2(point.x, out) / degree, 360),
                std::atan2(up, std::hypot(point.x, out)) / degree};
    }
};

double metres_to(const Shape& shape, Point point, Metric metric) {
    const Gnomonic map{point};
    const Point nearest = nearest_to_origin(shape, map);
    if (metric == Metric::sphere)
        return std::atan(std::hypot(nearest.x, nearest.y)) * mean_radius;
    const Point to = map.inverse(nearest);
    return boost::geometry::formula::vincenty_inverse<double, true, false>::apply(
               point.x * degree, point.y * degree, to.x * degree, to.y * degree,
               boost::geometry::srs::spheroid<double>())
        .distance;
}

void check_around(Point centre, double size, double distance, Metric metric, unsigned seed) {
    ShapeMaker maker(seed);
    const Gnomonic map{centre};
    const auto ring = [&](Role role, double radius, int corners) {
        Ring vertices = maker.star({0, 0}, radius / mean_radius, corners);
        std::ranges::transform(vertices, vertices.begin(), [&](Point point) { return map.inverse(point); });
        return maker.path(role, vertices);
    };
    const Shape shape = size == 0 ? Shape{maker.path(Role::line, {centre})}
                                  : Shape{ring(Role::shell, size, 14), ring(Role::hole, size / 3, 5)};
    AreaIndex index = index_of(area_around(shape, distance, metric));
    for (int probe = 0; probe < 200; ++probe) {
        // About as far from a vertex as the distance, where the spheroid matters.
        const double bearing = maker.between(0, 360) * degree;
        const double away = std::tan(distance / mean_radius);
        const Point point = Gnomonic{maker.vertex_of(shape)}.inverse(maker.near(
            {away * std::cos(bearing), away * std::sin(bearing)}, (size + distance) / mean_radius));
        const double to_edge = metres_to(shape, point, metric);
        const double beyond = (is_inside(shape, point, Gnomonic{point}) ? -to_edge : to_edge) - distance;
        const Verdict verdict = verdict_for(index, point);
        ASSERT_TRUE(verdict == Verdict::inside ? beyond < 0
                    : verdict == Verdict::outside
                        ? beyond > 0
                        : std::abs(beyond) < 0.1 + distance * (size == 0 ? 1e-5 : 1e-3))
            << "verdict " << static_cast<int>(verdict) << " at " << beyond << " m; seed " << seed;
    }
}

TEST(SpatialGlobe, AgreesWithMeasuringEveryEdge) {
    unsigned seed = 0;
    for (const Point centre : {Point{0, 0}, {20, 70}, {179.999, -17}, {-180, 52}, {40, 89.99}, {0, -90}}) {
        for (const double size : {0.0, 40.0, 5e3, 9e5}) {
            for (const double distance : {0.0, 3e3, 2e5}) {
                check_around(centre, size, distance, Metric::sphere, ++seed);
                check_around(centre, size, distance, Metric::spheroid, ++seed);
            }
        }
    }
}

TEST(SpatialGlobe, AnEdgeBowsBeyondTheLatitudeOfItsEnds) {
    ShapeMaker maker(1);
    const Shape shape{maker.path(Role::shell, {{0, 60}, {20, 60}, {20, 62}, {0, 62}, {0, 60}})};
    AreaIndex index = index_of(area_around(shape, 0, Metric::sphere));
    EXPECT_EQ(verdict_for(index, {10, 62.3}), Verdict::inside);
    EXPECT_EQ(verdict_for(index, {10, 60.3}), Verdict::outside);
}

TEST(SpatialGlobe, TheAntipodeOfAnAreaIsOutsideIt) {
    ShapeMaker maker(2);
    const Shape shape{maker.path(Role::shell, {{179, -1}, {-179, -1}, {-179, 1}, {179, 1}, {179, -1}})};
    AreaIndex index = index_of(area_around(shape, 2e6, Metric::spheroid));
    EXPECT_EQ(verdict_for(index, {180, 0}), Verdict::inside);
    EXPECT_EQ(verdict_for(index, {0, 0}), Verdict::outside);
}

TEST(SpatialGlobe, AShapeThatSpansAHemisphereIsUnknown) {
    ShapeMaker maker(3);
    const Shape shape{maker.path(Role::shell, {{0, 0}, {120, 0}, {-120, 10}, {0, 0}})};
    AreaIndex index = index_of(area_around(shape, 0, Metric::sphere));
    EXPECT_EQ(verdict_for(index, {0, -80}), Verdict::unknown);
}

} // namespace
} // namespace phen::samples

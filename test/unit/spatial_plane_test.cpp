#include <gtest/gtest.h>

#include "unit/spatial_samples.hpp"

namespace phen::samples {
namespace {

using Role = Path::Role;

Shape random_shape(ShapeMaker& maker, unsigned kind, Point centre, double radius) {
    switch (kind % 4) {
    case 0:
        return {maker.path(Role::line, {centre})};
    case 1: {
        Ring line = maker.star(centre, radius, 20);
        line.resize(15);
        return {maker.path(Role::line, line)};
    }
    case 2:
        return {maker.path(Role::shell, maker.star(centre, radius, 3 + static_cast<int>(kind * 7 % 90)))};
    default: // an island in a lake
        return {maker.path(Role::shell, maker.star(centre, radius, 30)),
                maker.path(Role::hole, maker.star(centre, radius / 3, 12)),
                maker.path(Role::shell, maker.star(centre, radius / 9, 5))};
    }
}

// A verdict must be right, and may be withheld only within `doubt` of an edge or of the distance.
testing::AssertionResult is_right(Verdict verdict, const Shape& shape, double distance, Point point,
                                  double doubt) {
    const auto shift = [&](Point vertex) { return Point{vertex.x - point.x, vertex.y - point.y}; };
    const Point nearest = nearest_to_origin(shape, shift);
    const double to_edge = std::hypot(nearest.x, nearest.y);
    const double beyond = is_inside(shape, point, shift) ? -to_edge - distance : to_edge - distance;
    if (verdict == Verdict::inside    ? beyond < 0
        : verdict == Verdict::outside ? beyond > 0
                                      : std::abs(beyond) < doubt)
        return testing::AssertionSuccess();
    return testing::AssertionFailure() << "verdict " << static_cast<int>(verdict) << " at " << beyond;
}

TEST(SpatialPlane, AgreesWithMeasuringEveryEdge) {
    for (unsigned seed = 0; seed < 12; ++seed) {
        ShapeMaker maker(seed);
        const double offset = seed % 3 == 0 ? 5e6 : 0;
        std::vector<Shape> shapes;
        std::vector<double> distances;
        std::vector<std::unique_ptr<Area>> areas;
        for (unsigned kind = seed; kind < seed + 10; ++kind) {
            const Point centre{offset + maker.between(-90, 90), maker.between(-90, 90)};
            shapes.push_back(random_shape(maker, kind, centre, maker.between(1, 60)));
            distances.push_back(kind % 3 == 0 ? maker.between(0, 20) : 0);
            areas.push_back(area_around(shapes.back(), distances.back(), Metric::plane));
        }
        // With odd seeds, the cells are forgotten again and again.
        AreaIndex index(std::move(areas), seed % 2 == 0 ? 1 << 20 : 2000);
        for (unsigned probe = 0; probe < 1000; ++probe) {
            const Point point = maker.near(maker.vertex_of(shapes[probe % shapes.size()]), 100);
            EXPECT_TRUE(std::ranges::is_sorted(index.find(point), {}, &AreaIndex::Match::area));
            for (std::uint32_t area = 0; area < shapes.size(); ++area)
                ASSERT_TRUE(is_right(verdict_for(index, point, area), shapes[area], distances[area], point,
                                     2e-9 * (offset + 200)))
                    << "seed " << seed << ", probe " << probe << ", area " << area;
        }
    }
}

TEST(SpatialPlane, AgreesOnALongOutline) {
    ShapeMaker maker(1);
    const Shape shape{maker.path(Role::shell, maker.star({3, 4}, 2, 5000))};
    for (const double distance : {0.0, 0.01}) {
        AreaIndex index = index_of(area_around(shape, distance, Metric::plane));
        for (int probe = 0; probe < 300; ++probe) {
            const Point point = maker.near(maker.vertex_of(shape), 1);
            ASSERT_TRUE(is_right(verdict_for(index, point), shape, distance, point, 1e-8)) << probe;
        }
    }
}

TEST(SpatialPlane, NeverDecidesAPointOnAnEdge) {
    ShapeMaker maker(2);
    const Shape shape{maker.path(Role::shell, {{0, 0}, {8, 0}, {8, 8}, {0, 0}})};
    AreaIndex index = index_of(area_around(shape, 0, Metric::plane));
    for (int repeat = 0; repeat < 200; ++repeat) { // enough to reach the finest cells
        for (const Point point : {Point{0, 0}, {8, 8}, {4, 0}, {8, 1}, {0.1, 0.1}})
            ASSERT_EQ(verdict_for(index, point), Verdict::mixed);
    }
}

TEST(SpatialPlane, LeavesOpenWhatDependsOnTheRuleForInvalidPolygons) {
    ShapeMaker maker(3);
    const auto square = [&](Role role, double x, double side) {
        return maker.path(role, {{x, x}, {x + side, x}, {x + side, x + side}, {x, x + side}, {x, x}});
    };
    const auto verdict_at = [](const Shape& shape, double x) {
        return area_around(shape, 0, Metric::plane)->judge({{x, x}, {x, x}});
    };
    const Shape overlapping{square(Role::shell, 0, 4), square(Role::shell, 2, 4)};
    EXPECT_EQ(verdict_at(overlapping, 1), Verdict::inside);
    EXPECT_EQ(verdict_at(overlapping, 3), Verdict::unknown);
    EXPECT_EQ(verdict_at({square(Role::shell, 0, 4), square(Role::hole, 5, 2)}, 6), Verdict::unknown);
    EXPECT_EQ(verdict_at({square(Role::shell, 0, 9), square(Role::hole, 1, 3), square(Role::hole, 2, 3)}, 3),
              Verdict::unknown);
}

TEST(SpatialPlane, OddCoordinatesAndDistancesAreUnknownEverywhere) {
    ShapeMaker maker(4);
    for (const double odd : {std::nan(""), Box::far, -1e300}) {
        AreaIndex vertex =
            index_of(area_around({maker.path(Role::line, {{0, 0}, {odd, 1}, {2, 2}})}, 0, Metric::plane));
        AreaIndex distance = index_of(area_around({maker.path(Role::line, {{0, 0}})}, odd, Metric::plane));
        EXPECT_EQ(verdict_for(vertex, {50, 50}), Verdict::unknown);
        EXPECT_EQ(verdict_for(distance, {50, 50}), Verdict::unknown);
    }
}

TEST(SpatialPlane, AnEmptyShapeHoldsNothing) {
    AreaIndex index = index_of(area_around({}, 5, Metric::plane));
    EXPECT_TRUE(index.find({0, 0}).empty());
}

TEST(SpatialPlane, BoxesAllowForSinglePrecision) {
    ShapeMaker maker(5);
    AreaIndex index = index_of(box_area({maker.path(Role::line, {{0, 0}, {100.1, 1}})}));
    EXPECT_EQ(verdict_for(index, {100, 0.1}), Verdict::inside);
    EXPECT_EQ(verdict_for(index, {100.100001, 0.1}), Verdict::mixed);
    EXPECT_EQ(verdict_for(index, {100.101, 0.1}), Verdict::outside);
}

} // namespace
} // namespace phen::samples

#include "spatial/distance.hpp"
#include "spatial/grids.hpp"

#include <gtest/gtest.h>

#include "spatial_samples.hpp"

namespace phen {
namespace {

constexpr double degree = std::numbers::pi / 180;
constexpr double radius = 6'371'000;

// The point that many metres away on a sphere.
Point moved(Point from, double metres, double bearing) {
    const double angle = metres / radius;
    const double latitude = from.y * degree;
    const double sine =
        std::sin(latitude) * std::cos(angle) + std::cos(latitude) * std::sin(angle) * std::cos(bearing);
    const double turn = std::atan2(std::sin(bearing) * std::sin(angle) * std::cos(latitude),
                                   std::cos(angle) - std::sin(latitude) * sine);
    return {std::remainder(from.x + turn / degree, 360), std::asin(sine) / degree};
}

// Often near the date line, and at any latitude.
Point some_point(samples::ShapeMaker& maker) {
    return {maker.near({180, 0}, 180).x, maker.between(-89.99, 89.99)};
}

TEST(Grids, SquaresBoundDistancesFromBelowAndClosely) {
    samples::ShapeMaker maker(1);
    for (int round = 0; round < 5000; ++round) {
        const Point from = some_point(maker);
        const double metres = std::pow(10, maker.between(2, 7));
        const Point to = moved(from, metres, maker.between(0, 7));
        const double bound = distance_between(square_of(from), square_of(to));
        ASSERT_LE(bound, metres);
        ASSERT_LE(bound, metres_between(from, to));
        if (std::abs(from.y) < 75 && metres < 1e6) {
            ASSERT_GT(bound, 0.98 * metres - 32'000);
        }
    }
}

TEST(Grids, SquaresCoverTheEdgesOfTheMap) {
    for (const double x : {-360, -180, 0, 180, 360})
        for (const double y : {-90, 90})
            EXPECT_TRUE(is_square(square_of({x, y})));
    EXPECT_EQ(square_of({180.05, 10}), square_of({-179.95, 10}));
    EXPECT_FALSE(is_on_globe({181, 91}));
    EXPECT_FALSE(is_on_globe({std::nan(""), 0}));
}

TEST(Grids, NearbyCellsHoldNearPointsAndNoFarOnes) {
    samples::ShapeMaker maker(2);
    for (int round = 0; round < 5000; ++round) {
        const Point from = some_point(maker);
        const double metres = std::pow(10, maker.between(1, 5));
        const std::vector<Cell> cells = cells_near(from, metres);
        const auto count_at = [&](double distance) {
            return std::ranges::count(cells, cell_of(moved(from, distance, maker.between(0, 7)), metres));
        };
        ASSERT_LE(cells.size(), 8U);
        ASSERT_EQ(count_at(1.007 * metres), 1);
        ASSERT_EQ(count_at(10 * metres), 0);
    }
}

} // namespace
} // namespace phen

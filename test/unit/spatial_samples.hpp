// Random shapes, and plain measurements of them that share no code with src/spatial.
#pragma once

#include <cmath>
#include <deque>
#include <numbers>
#include <random>

#include "spatial/area_index.hpp"

namespace phen::samples {

using Ring = std::vector<Point>;

class ShapeMaker {
public:
    explicit ShapeMaker(unsigned seed) : random(seed) {}

    double between(double low, double high) { return std::uniform_real_distribution(low, high)(random); }

    // Its vertices are between half the radius and the radius from the centre, in either order.
    Ring star(Point centre, double radius, int corners) {
        const double step = (random() % 2 == 0 ? 2 : -2) * std::numbers::pi / corners;
        const double roughness = between(0, 0.5);
        Ring ring;
        for (int corner = 0; corner < corners; ++corner) {
            const double length = radius * (1 - between(0, roughness));
            ring.push_back(
                {centre.x + length * std::cos(corner * step), centre.y + length * std::sin(corner * step)});
        }
        ring.push_back(ring.front());
        return ring;
    }

    Path path(Path::Role role, Ring vertices) {
        const Ring& kept = rings.emplace_back(std::move(vertices));
        return {role, sizeof(Point), static_cast<std::uint32_t>(kept.size()),
                reinterpret_cast<const std::byte*>(kept.data())};
    }

    // At any scale from the given one down to rounding error.
    Point near(Point point, double scale) {
        const double spread = scale * std::pow(10, -between(0, 1) * between(0, 14));
        return {point.x + between(-spread, spread), point.y + between(-spread, spread)};
    }

    Point vertex_of(const Shape& shape) {
        const Path& some = shape[random() % shape.size()];
        return some[random() % some.size];
    }

private:
    std::mt19937 random;
    std::deque<Ring> rings;
};

// By the parity of crossings, which is right for valid shapes.
inline bool is_inside(const Shape& shape, Point point, auto project) {
    bool inside = false;
    point = project(point);
    for (const Path& path : shape) {
        for (std::size_t index = 1; index < path.size && path.role != Path::Role::line; ++index) {
            const Point a = project(path[index - 1]);
            const Point b = project(path[index]);
            if ((a.y > point.y) != (b.y > point.y))
                inside ^= point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x);
        }
    }
    return inside;
}

// The point of the projected shape that is nearest to the origin.
inline Point nearest_to_origin(const Shape& shape, auto project) {
    Point best = project(shape[0][0]);
    for (const Path& path : shape) {
        for (std::size_t index = 1; index < path.size; ++index) {
            const Point a = project(path[index - 1]);
            const Point b = project(path[index]);
            const Point edge{b.x - a.x, b.y - a.y};
            const double part =
                std::clamp(-(a.x * edge.x + a.y * edge.y) / (edge.x * edge.x + edge.y * edge.y), 0.0, 1.0);
            const Point foot{a.x + part * edge.x, a.y + part * edge.y};
            if (foot.x * foot.x + foot.y * foot.y < best.x * best.x + best.y * best.y)
                best = foot;
        }
    }
    return best;
}

inline Verdict verdict_for(AreaIndex& index, Point point, std::uint32_t area = 0) {
    for (const AreaIndex::Match& match : index.find(point)) {
        if (match.area == area)
            return match.verdict;
    }
    return Verdict::outside;
}

inline AreaIndex index_of(std::unique_ptr<Area> area) {
    std::vector<std::unique_ptr<Area>> areas;
    areas.push_back(std::move(area));
    return {std::move(areas), 1 << 20};
}

} // namespace phen::samples

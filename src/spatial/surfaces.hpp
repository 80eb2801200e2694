// The two surfaces that outlines are drawn on. Both measure in straight lines, through the globe if need be.
#pragma once

#include <cmath>
#include <numbers>

#include "spatial/shape.hpp"

namespace phen {

struct Plane {
    using Place = Point;

    static constexpr double unit = 1;
    static constexpr double horizon = Box::far;

    static Place place(Point point) { return point; }

    static double distance(Place a, Place b) {
        return std::sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
    }

    static Place nearest_on_edge(Place from, Place a, Place b) {
        const Point edge{b.x - a.x, b.y - a.y};
        const double along = (from.x - a.x) * edge.x + (from.y - a.y) * edge.y;
        const double whole = edge.x * edge.x + edge.y * edge.y;
        if (along <= 0)
            return a;
        if (along >= whole)
            return b;
        return {a.x + along / whole * edge.x, a.y + along / whole * edge.y};
    }

    static double stray(double in_coordinates, const Box& /*run*/) { return in_coordinates; }

    static double stray_via(double offset, Place /*from*/, Place /*to*/) { return offset; }

    // A map with `origin` at (0, 0), on which edges pass the origin on their true side.
    struct Chart {
        Place origin;

        explicit Chart(Place place) : origin(place) {}
        Point operator()(Place place) const { return {place.x - origin.x, place.y - origin.y}; }
    };
};

struct Vector {
    double x;
    double y;
    double z;
};

inline Vector operator-(Vector a, Vector b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Vector operator*(Vector a, double factor) {
    return {a.x * factor, a.y * factor, a.z * factor};
}
inline double dot(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline Vector cross(Vector a, Vector b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// The unit sphere, whose edges are great circles. A shape must lie within `widest` of its first vertex.
struct Globe {
    using Place = Vector;

    static constexpr double degree = std::numbers::pi / 180;
    static constexpr double unit = degree; // the most that a step of one in a coordinate can measure
    static constexpr double widest = 0.7;
    // No ring winds around a place this far from one of its vertices.
    static constexpr double horizon = 2 * widest;

    static Place place(Point point) {
        const double across = std::cos(point.y * degree);
        return {across * std::cos(point.x * degree), across * std::sin(point.x * degree),
                std::sin(point.y * degree)};
    }

    static double distance(Place a, Place b) { return std::sqrt(dot(a - b, a - b)); }

    static Place nearest_on_edge(Place from, Place a, Place b) {
        const Vector pole = cross(a, b - a);
        if (dot(from - a, cross(pole, a)) > 0 && dot(from - b, cross(pole, b)) < 0) {
            const Vector foot = from - pole * (dot(from - a, pole) / dot(pole, pole));
            if (const double length = std::sqrt(dot(foot, foot)); length > 0)
                return foot * (1 / length);
        }
        return dot(from - a, from - a) <= dot(from - b, from - b) ? a : b;
    }

    // Bounds how far a run of edges strays from its chord, given how far it does in longitude and latitude.
    // The square allows for the curve of great circles, and saves trigonometry for each vertex.
    static double stray(double in_coordinates, const Box& run) {
        const double extent_squared =
            (run.width() * run.width() + run.height() * run.height()) * degree * degree;
        return in_coordinates * degree + extent_squared;
    }

    // Bounds how far two edges stray from their chord, given how far the vertex between them does.
    static double stray_via(double offset, Place from, Place to) {
        return offset * (1 + offset * offset + dot(to - from, to - from));
    }

    struct Chart {
        Place origin;
        Vector right;
        Vector up;

        explicit Chart(Place place)
            : origin(place), right(cross(std::abs(place.z) < 0.9 ? Vector{0, 0, 1} : Vector{1, 0, 0}, place)),
              up(cross(place, right)) {}
        Point operator()(Place place) const { return {dot(place - origin, right), dot(place - origin, up)}; }
    };
};

} // namespace phen

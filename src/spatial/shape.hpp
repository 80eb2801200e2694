// Points, boxes, and shapes whose coordinates stay where their owner keeps them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <vector>

namespace phen {

// On the globe, x is the longitude and y the latitude, in degrees.
struct Point {
    double x;
    double y;

    bool operator==(const Point&) const = default;
};

// Closed, and empty until something is added.
struct Box {
    static constexpr double far = std::numeric_limits<double>::infinity();

    Point low{far, far};
    Point high{-far, -far};

    static Box everywhere() { return {{-far, -far}, {far, far}}; }

    bool is_empty() const { return low.x > high.x; }
    double width() const { return high.x - low.x; }
    double height() const { return high.y - low.y; }
    double magnitude() const { return std::max({-low.x, -low.y, high.x, high.y}); }
    Point centre() const { return {(low.x + high.x) / 2, (low.y + high.y) / 2}; }
    Box grown(double by) const { return {{low.x - by, low.y - by}, {high.x + by, high.y + by}}; }

    bool meets(const Box& other) const {
        return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y &&
               other.low.y <= high.y;
    }
    bool covers(const Box& other) const {
        return low.x <= other.low.x && other.high.x <= high.x && low.y <= other.low.y &&
               other.high.y <= high.y;
    }
    void add(const Box& other) {
        low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y)};
        high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y)};
    }
};

// One or more vertices, each of which begins with two doubles that need not be aligned.
struct Path {
    enum class Role : std::uint8_t { line, shell, hole }; // a point is a line of one vertex

    Role role;
    std::uint8_t stride;
    std::uint32_t size;
    const std::byte* vertices;

    Point operator[](std::size_t index) const {
        Point vertex;
        std::memcpy(&vertex, vertices + index * stride, sizeof vertex);
        return vertex;
    }
};

// Shells and holes are closed, and each shell's holes follow it. Nothing else need be valid.
using Shape = std::vector<Path>;

} // namespace phen

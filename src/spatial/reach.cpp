#include "spatial/reach.hpp"

#include "algebra/interrupt.hpp"
#include "spatial/surfaces.hpp"

namespace phen {
namespace {

// The box of a circle around the first vertex that holds the shape.
std::optional<Box> band_around(const Shape& shape) {
    const Point first = shape.front()[0];
    const Vector centre = Globe::place(first);
    double chord = 0;
    for (const Path& path : shape) {
        for (std::size_t index = 0; index < path.size; ++index) {
            poll_interrupts();
            chord = std::max(chord, Globe::distance(centre, Globe::place(path[index])));
        }
    }
    if (chord > Globe::widest)
        return std::nullopt;
    const double radius = 2 * std::asin(chord / 2) / Globe::degree;
    return Box{{-180, first.y - radius}, {180, first.y + radius}};
}

// Great circles bow towards the poles, beyond the latitudes of their ends.
Box with_bows(Box box) {
    const double bow = box.width() * box.width() * Globe::degree / 8;
    return {{box.low.x, box.low.y - bow}, {box.high.x, box.high.y + bow}};
}

} // namespace

std::optional<Box> box_of(const Path& path, Metric metric) {
    poll_interrupts();
    Box box;
    bool has_nan = false;
    for (std::size_t index = 0; index < path.size; ++index) {
        const Point vertex = path[index];
        box.add({vertex, vertex});
        has_nan |= std::isunordered(vertex.x, vertex.y);
    }
    if (has_nan || !is_ordinary(box.low, metric) || !is_ordinary(box.high, metric))
        return std::nullopt;
    return box;
}

std::optional<Box> box_of(const Shape& shape, Metric metric) {
    Box whole;
    for (const Path& path : shape) {
        const std::optional<Box> box = box_of(path, metric);
        if (!box)
            return std::nullopt;
        whole.add(*box);
    }
    return whole;
}

std::optional<Box> reach_on_globe(const Shape& shape, double distance) {
    constexpr double surely_narrow = Globe::widest / Globe::degree;
    std::optional<Box> box = box_of(shape, Metric::sphere);
    if (!box || box->is_empty())
        return box;
    box = box->width() + box->height() < surely_narrow ? with_bows(*box) : band_around(shape);
    if (!box)
        return std::nullopt;

    const double north = distance / Globe::degree;
    const double latitude = std::max(-box->low.y, box->high.y) + north;
    const double east = latitude < 90 ? north / std::cos(latitude * Globe::degree) : 360;
    Box reach{{box->low.x - east, box->low.y - north}, {box->high.x + east, box->high.y + north}};
    if (reach.low.x <= -180 || reach.high.x >= 180) {
        reach.low.x = -180;
        reach.high.x = 180;
    }
    return reach;
}

} // namespace phen

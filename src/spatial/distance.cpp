#include "spatial/distance.hpp"

#include "spatial/surfaces.hpp"

namespace phen {
namespace {

constexpr double equatorial_radius = 6'378'137;
constexpr double squared_eccentricity = 0.00669437999014;
constexpr double mean_radius = 6'371'008.8;

// In metres from the centre of the earth.
Vector on_spheroid(Vector normal) {
    const double radius = equatorial_radius / std::sqrt(1 - squared_eccentricity * normal.z * normal.z);
    return {normal.x * radius, normal.y * radius, normal.z * radius * (1 - squared_eccentricity)};
}

double size_of(Vector vector) {
    return std::sqrt(vector.x * vector.x + vector.y * vector.y + vector.z * vector.z);
}

// On the plane that touches the spheroid between the two.
double metres_nearby(Point first, Point second) {
    const double latitude = (first.y + second.y) / 2 * Globe::degree;
    const double cosine = std::cos(latitude);
    const double squared_factor = 1 / (1 - squared_eccentricity * (1 - cosine * cosine));
    const double east = (second.x - first.x) * cosine;
    const double north = (second.y - first.y) * (1 - squared_eccentricity) * squared_factor;
    return equatorial_radius * Globe::degree * std::sqrt(squared_factor * (east * east + north * north));
}

} // namespace

// The straight line through the earth is exact, and over a short way the surface bends little from it.
double metres_between(Point first, Point second) {
    constexpr double longest_chord = 3'000'000;
    constexpr double nearby_degrees = 0.2;
    if (std::abs(second.x - first.x) < nearby_degrees && std::abs(second.y - first.y) < nearby_degrees)
        return metres_nearby(first, second);
    const Vector a = Globe::place(first);
    const Vector b = Globe::place(second);
    const double chord = size_of(on_spheroid(a) - on_spheroid(b));
    const double half_sine = chord < longest_chord ? chord / (2 * mean_radius) : size_of(a - b) / 2;
    return 2 * mean_radius * std::asin(std::min(half_sine, 1.0));
}

} // namespace phen

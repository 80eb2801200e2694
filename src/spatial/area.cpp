#include "spatial/area.hpp"

#include <optional>

#include "spatial/outline.hpp"
#include "spatial/reach.hpp"

namespace phen {
namespace {

constexpr double mean_radius = 6371008.7714;
constexpr double equatorial_radius = 6378137;
constexpr double eccentricity_squared = 0.00669437999014;
// A distance on the spheroid is within this fraction of the same distance on the sphere.
constexpr double spheroid_spread = 0.006;
constexpr double longest_ground_distance = 2e6;
constexpr double ground_margin = 0.05;
constexpr double relative_plane_margin = 1e-9;

// The distance of an area, in the units of its surface, as the two values between which there is doubt.
struct Doubt {
    double from;
    double to;
    double margin; // the doubt around an edge
};

class BoxArea final : public Area {
public:
    BoxArea(const Box& outer, const Box& inner, Verdict verdict)
        : Area(outer), core(inner), in_core(verdict) {}

    Verdict judge(const Box& cell) override {
        if (!reach.meets(cell))
            return Verdict::outside;
        return core.covers(cell) ? in_core : Verdict::mixed;
    }

private:
    Box core;
    Verdict in_core;
};

// `radius` is that of a circle around the surveyed place that holds the cell.
Verdict verdict_of(const Survey& survey, double radius, const Doubt& doubt) {
    const bool is_clear = survey.to_edge > radius + doubt.margin;
    if (survey.side == Survey::Side::disputed)
        return is_clear ? Verdict::unknown : Verdict::mixed;
    if (survey.side == Survey::Side::inside && is_clear)
        return Verdict::inside;
    if (survey.side == Survey::Side::outside && survey.to_edge > radius + doubt.to)
        return Verdict::outside;
    const bool is_near = std::max({survey.to_edge, survey.to_enter, radius}) + radius < doubt.from;
    return is_near ? Verdict::inside : Verdict::mixed;
}

template <typename Surface>
class OutlinedArea : public Area {
public:
    OutlinedArea(const Box& box, Shape paths, const Doubt& band)
        : Area(box), doubt(band), shape(std::move(paths)) {}

    Verdict judge(const Box& cell) final {
        if (!reach.meets(cell))
            return Verdict::outside;
        // Measuring from a cell much larger than the area would build its trees for nothing.
        if (cell.width() > std::max(reach.width(), reach.height()))
            return Verdict::mixed;
        if (!outline)
            outline.emplace(shape);

        // Detail that is much finer than the cell seldom matters. Nor, for most points, does the finest.
        const Place place = Surface::place(cell.centre());
        const double radius = Plane::distance(cell.low, cell.high) / 2 * Surface::unit;
        const double tolerance = radius > 0 ? radius / 4 : reach.height() * Surface::unit / 2048;
        const Verdict verdict = verdict_of(outline->survey(place, limit() + radius + tolerance, tolerance),
                                           radius + tolerance, doubt);
        return verdict == Verdict::mixed && radius == 0
                   ? judge_closely(place, outline->survey(place, limit(), 0))
                   : verdict;
    }

protected:
    using Place = typename Surface::Place;

    virtual Verdict judge_closely(Place /*place*/, const Survey& survey) const {
        return verdict_of(survey, 0, doubt);
    }

    // How far an edge can be and still matter.
    double limit() const { return doubt.to + doubt.margin; }

    const Doubt doubt;
    std::optional<Outline<Surface>> outline;

private:
    Shape shape;
};

// The straight line through the spheroid, bent to the mean radius.
double spheroid_distance(Vector a, Vector b) {
    const auto on_spheroid = [](Vector normal) {
        const double radius = equatorial_radius / std::sqrt(1 - eccentricity_squared * normal.z * normal.z);
        return Vector{normal.x, normal.y, normal.z * (1 - eccentricity_squared)} * radius;
    };
    return 2 * mean_radius * std::asin(Globe::distance(on_spheroid(a), on_spheroid(b)) / (2 * mean_radius));
}

double widest_angle(double metres) {
    return (metres * (1 + spheroid_spread) + ground_margin) / mean_radius;
}

Doubt doubt_on_globe(double metres, Metric metric) {
    const double spread = (metric == Metric::spheroid ? metres * spheroid_spread : 0) + ground_margin;
    const auto chord = [](double length) { return 2 * std::sin(length / mean_radius / 2); };
    return {chord(metres - spread), chord(metres + spread), chord(ground_margin)};
}

class SpheroidArea final : public OutlinedArea<Globe> {
public:
    SpheroidArea(const Box& box, Shape paths, double distance)
        : OutlinedArea(box, std::move(paths), doubt_on_globe(distance, Metric::spheroid)), metres(distance) {}

private:
    Verdict judge_closely(Place place, const Survey& survey) const override {
        const Verdict verdict = verdict_of(survey, 0, doubt);
        const bool is_plainly_outside = survey.side == Survey::Side::outside &&
                                        survey.to_edge > doubt.margin && survey.to_enter == survey.to_edge;
        return verdict == Verdict::mixed && is_plainly_outside ? judge_on_spheroid(place, survey.to_edge)
                                                               : verdict;
    }

    // Any of the edges that tie on the sphere may be taken for the nearest, and a search may stop at any edge
    // that is near enough.
    Verdict judge_on_spheroid(Vector place, double to_edge) const {
        double least = Box::far;
        double most_of_nearest = 0;
        outline->visit_edges(place, limit(), [&](Vector on_edge, double chord) {
            const double distance = spheroid_distance(place, on_edge);
            least = std::min(least, distance);
            if (chord <= to_edge + doubt.margin)
                most_of_nearest = std::max(most_of_nearest, distance);
        });
        const double bending_error = metres * doubt.to * doubt.to * spheroid_spread / 4;
        if (least > metres + ground_margin + bending_error)
            return Verdict::outside;
        return most_of_nearest < metres - ground_margin - bending_error ? Verdict::inside : Verdict::mixed;
    }

    double metres;
};

double plane_margin(const Box& box, double distance) {
    return relative_plane_margin * (1 + box.magnitude() + distance);
}

std::optional<Box> reach_of(const Shape& shape, double distance, Metric metric) {
    if (!(distance >= 0) || !is_ordinary({distance, 0}, Metric::plane))
        return std::nullopt;
    if (metric != Metric::plane)
        return distance <= longest_ground_distance ? reach_on_globe(shape, widest_angle(distance))
                                                   : std::nullopt;
    const std::optional<Box> box = box_of(shape, metric);
    return box && !box->is_empty() ? box->grown(distance + plane_margin(*box, distance)) : box;
}

} // namespace

std::unique_ptr<Area> area_around(Shape shape, double distance, Metric metric) {
    const std::optional<Box> reach = reach_of(shape, distance, metric);
    if (!reach)
        return unknown_area();
    if (metric == Metric::spheroid)
        return std::make_unique<SpheroidArea>(*reach, std::move(shape), distance);
    if (metric == Metric::sphere)
        return std::make_unique<OutlinedArea<Globe>>(*reach, std::move(shape),
                                                     doubt_on_globe(distance, metric));
    const double margin = plane_margin(*reach, distance);
    return std::make_unique<OutlinedArea<Plane>>(*reach, std::move(shape),
                                                 Doubt{distance - margin, distance + margin, margin});
}

std::unique_ptr<Area> rough_area_around(const Shape& shape, double distance, Metric metric) {
    const std::optional<Box> reach = reach_of(shape, distance, metric);
    return reach ? std::make_unique<BoxArea>(*reach, *reach, Verdict::unknown) : unknown_area();
}

std::unique_ptr<Area> box_area(const Shape& shape) {
    Box outer;
    Box inner; // a stray hole may or may not count
    for (const Path& path : shape) {
        const std::optional<Box> box = box_of(path, Metric::plane);
        if (!box)
            return unknown_area();
        outer.add(*box);
        if (path.role != Path::Role::hole)
            inner.add(*box);
    }
    if (!outer.is_empty())
        outer = outer.grown(4 * std::numeric_limits<float>::epsilon() * (1 + outer.magnitude()));
    return std::make_unique<BoxArea>(outer, inner, Verdict::inside);
}

std::unique_ptr<Area> unknown_area() {
    return std::make_unique<BoxArea>(Box::everywhere(), Box::everywhere(), Verdict::unknown);
}

} // namespace phen

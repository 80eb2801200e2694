// Measures from a place to a path in logarithmic time. The path is halved again and again, and each run of
// edges knows how far it strays from its chord. Seen from further away, the chord can stand for the run.
#pragma once

#include <bit>
#include <vector>

#include "algebra/interrupt.hpp"
#include "spatial/surfaces.hpp"

namespace phen {

template <typename Surface>
class StripTree {
public:
    using Place = typename Surface::Place;
    using Chart = typename Surface::Chart;

    explicit StripTree(const Path& vertices)
        : path(vertices), whole{1, 0, path.size - 1, Surface::place(path[0]),
                                Surface::place(path[path.size - 1])},
          nodes(2 * std::bit_ceil((whole.last + leaf_edges - 1) / leaf_edges)) {
        build(whole);
    }

    Path::Role role() const { return path.role; }

    // Calls visit(place, distance) with the nearest place of each edge within `limit` of the chart's origin.
    // `visit` may lower the limit. Returns how often a closed path winds around the origin.
    template <typename Visit>
    int scan(const Chart& chart, const double& limit, Visit visit) const {
        const int winding = scan(whole, clearance(whole, chart.origin), chart, limit, visit);
        // On the globe, the count cannot tell a place from its antipode.
        return winding != 0 && Surface::distance(chart.origin, whole.from) < Surface::horizon ? winding : 0;
    }

private:
    static constexpr std::uint32_t leaf_edges = 8;

    struct Node {
        Place middle;
        double stray;
    };

    struct Run {
        std::size_t node;
        std::uint32_t first;
        std::uint32_t last;
        Place from;
        Place to;

        bool is_leaf() const { return last - first <= leaf_edges; }
        std::uint32_t middle() const { return first + (last - first) / 2; }
    };

    Run first_half(const Run& run) const {
        return {2 * run.node, run.first, run.middle(), run.from, nodes[run.node].middle};
    }
    Run second_half(const Run& run) const {
        return {2 * run.node + 1, run.middle(), run.last, nodes[run.node].middle, run.to};
    }

    static double distance_to_chord(const Run& run, Place place) {
        return Surface::distance(place, Surface::nearest_on_edge(place, run.from, run.to));
    }
    double clearance(const Run& run, Place place) const {
        return distance_to_chord(run, place) - nodes[run.node].stray;
    }

    double leaf_stray(const Run& run) const {
        const Point from = path[run.first];
        const Point to = path[run.last];
        Box box{from, from};
        double stray = 0;
        for (std::uint32_t index = run.first + 1; index <= run.last; ++index) {
            const Point vertex = path[index];
            box.add({vertex, vertex});
            stray = std::max(stray, Plane::distance(vertex, Plane::nearest_on_edge(vertex, from, to)));
        }
        return Surface::stray(stray, box);
    }

    double build(const Run& run) {
        poll_interrupts();
        Node& node = nodes[run.node];
        if (run.is_leaf())
            return node.stray = leaf_stray(run);
        node.middle = Surface::place(path[run.middle()]);
        return node.stray = std::max(build(first_half(run)), build(second_half(run))) +
                            Surface::bulge * distance_to_chord(run, node.middle);
    }

    // Whether an edge crosses the positive x axis, and in which direction.
    static int crossing(Point from, Point to) {
        if ((from.y <= 0) == (to.y <= 0))
            return 0;
        const double side = from.x * to.y - from.y * to.x;
        return from.y <= 0 ? int{side > 0} : -int{side < 0};
    }

    template <typename Visit>
    int scan_leaf(const Run& run, const Chart& chart, const double& limit, Visit& visit) const {
        poll_interrupts();
        int winding = 0;
        Place from = run.from;
        std::uint32_t index = run.first;
        do { // a point is one edge of no length
            const Place to = ++index < run.last ? Surface::place(path[index]) : run.to;
            const Place nearest = Surface::nearest_on_edge(chart.origin, from, to);
            if (const double distance = Surface::distance(chart.origin, nearest); distance <= limit)
                visit(nearest, distance);
            winding += crossing(chart(from), chart(to));
            from = to;
        } while (index < run.last);
        return winding;
    }

    template <typename Visit>
    int scan(const Run& run, double clear_by, const Chart& chart, const double& limit, Visit& visit) const {
        if (clear_by > limit)
            return crossing(chart(run.from), chart(run.to));
        if (run.is_leaf())
            return scan_leaf(run, chart, limit, visit);

        const Run halves[] = {first_half(run), second_half(run)};
        const double clear[] = {clearance(halves[0], chart.origin), clearance(halves[1], chart.origin)};
        const bool nearer = clear[1] < clear[0];
        const int winding = scan(halves[nearer], clear[nearer], chart, limit, visit);
        return winding + scan(halves[!nearer], clear[!nearer], chart, limit, visit);
    }

    Path path;
    Run whole;
    std::vector<Node> nodes; // the halves of node n are 2n and 2n + 1
};

} // namespace phen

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
        : path(vertices), leaf_edges(path.size < long_path ? short_leaf : long_leaf),
          whole{1, 0, path.size - 1, Surface::place(path[0]), Surface::place(path[path.size - 1])},
          nodes(2 * std::bit_ceil((whole.last + leaf_edges - 1) / leaf_edges)) {
        build(whole);
    }

    Path::Role role() const { return path.role; }

    // Calls visit(place, distance) with the nearest place of each edge within `limit` of the chart's origin,
    // taking for one edge any run that strays less than `tolerance`. `visit` may lower the limit. Returns how
    // often a closed path winds around the origin, which is right if the path is beyond the tolerance.
    template <typename Visit>
    int scan(const Chart& chart, const double& limit, double tolerance, Visit visit) const {
        const int winding =
            scan(whole, clearance(whole, chart.origin), Search<Visit>{chart, limit, tolerance, visit});
        // On the globe, the count cannot tell a place from its antipode.
        return winding != 0 && Surface::distance(chart.origin, whole.from) < Surface::horizon ? winding : 0;
    }

private:
    // Most of a long path is never seen closely, so it is worth less work in advance.
    static constexpr std::uint32_t long_path = 4096;
    static constexpr std::uint32_t short_leaf = 2;
    static constexpr std::uint32_t long_leaf = 32;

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

        std::uint32_t middle() const { return first + (last - first) / 2; }
    };

    template <typename Visit>
    struct Search {
        const Chart& chart;
        const double& limit;
        double tolerance;
        Visit& visit;

        int take_edge(Place from, Place to) const {
            const Place nearest = Surface::nearest_on_edge(chart.origin, from, to);
            if (const double distance = Surface::distance(chart.origin, nearest); distance <= limit)
                visit(nearest, distance);
            return crossing(chart(from), chart(to));
        }
    };

    bool is_leaf(const Run& run) const { return run.last - run.first <= leaf_edges; }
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

    // Works in a frame along the chord, which needs no division or root for each vertex.
    double leaf_stray(const Run& run) const {
        const Point from = path[run.first];
        const Point to = path[run.last];
        const double length = Plane::distance(from, to);
        const Point unit =
            length > 0 ? Point{(to.x - from.x) / length, (to.y - from.y) / length} : Point{1, 0};
        Box box{{0, 0}, {length, 0}};
        for (std::uint32_t index = run.first + 1; index < run.last; ++index) {
            const Point offset = Plane::Chart(from)(path[index]);
            const Point turned{offset.x * unit.x + offset.y * unit.y, offset.y * unit.x - offset.x * unit.y};
            box.add({turned, turned});
        }
        const double beyond_ends = std::max(-box.low.x, box.high.x - length);
        return Surface::stray(beyond_ends + std::max(-box.low.y, box.high.y), box);
    }

    double build(const Run& run) {
        poll_interrupts();
        Node& node = nodes[run.node];
        if (is_leaf(run))
            return node.stray = leaf_stray(run);
        node.middle = Surface::place(path[run.middle()]);
        return node.stray = std::max(build(first_half(run)), build(second_half(run))) +
                            Surface::stray_via(distance_to_chord(run, node.middle), run.from, run.to);
    }

    // Whether an edge crosses the positive x axis, and in which direction.
    static int crossing(Point from, Point to) {
        if ((from.y <= 0) == (to.y <= 0))
            return 0;
        const double side = from.x * to.y - from.y * to.x;
        return from.y <= 0 ? int{side > 0} : -int{side < 0};
    }

    template <typename Visit>
    int scan_leaf(const Run& run, const Search<Visit>& search) const {
        poll_interrupts();
        int winding = 0;
        Place from = run.from;
        for (std::uint32_t index = run.first + 1; index < run.last; ++index) {
            const Place to = Surface::place(path[index]);
            winding += search.take_edge(from, to);
            from = to;
        }
        return winding + search.take_edge(from, run.to);
    }

    template <typename Visit>
    int scan(const Run& run, double clear_by, const Search<Visit>& search) const {
        if (clear_by > search.limit)
            return crossing(search.chart(run.from), search.chart(run.to));
        if (nodes[run.node].stray < search.tolerance)
            return search.take_edge(run.from, run.to);
        if (is_leaf(run))
            return scan_leaf(run, search);

        const Place origin = search.chart.origin;
        const Run halves[] = {first_half(run), second_half(run)};
        const double clear[] = {clearance(halves[0], origin), clearance(halves[1], origin)};
        const bool nearer = clear[1] < clear[0];
        const int winding = scan(halves[nearer], clear[nearer], search);
        return winding + scan(halves[!nearer], clear[!nearer], search);
    }

    Path path;
    std::uint32_t leaf_edges;
    Run whole;
    std::vector<Node> nodes; // the halves of node n are 2n and 2n + 1
};

} // namespace phen

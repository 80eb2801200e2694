// Where a place lies in relation to all the paths of a shape.
#pragma once

#include <cstdlib>
#include <vector>

#include "spatial/strip_tree.hpp"

namespace phen {

// Distances beyond the limit of the survey are given as that limit.
struct Survey {
    // In an invalid polygon, the side can depend on the rule that is used. It is then disputed.
    enum class Side : std::uint8_t { outside, inside, disputed };

    Side side;
    double to_edge;  // to the nearest edge
    double to_enter; // to cross every ring that keeps the place out of some part; more only if invalid
};

template <typename Surface>
class Outline {
public:
    using Place = typename Surface::Place;

    explicit Outline(const Shape& shape) : trees(shape.begin(), shape.end()) {}

    // Distances may be wrong by up to `tolerance`, and so may the side that near an edge.
    Survey survey(Place place, double limit, double tolerance) const {
        const typename Surface::Chart chart(place);
        Survey result{Survey::Side::outside, limit, limit};
        int parts_around = 0;
        bool is_disputed = false;
        for (auto tree = trees.begin(); tree != trees.end();) {
            int depth = 0; // the shell adds one, and each hole takes one away
            double to_enter = 0;
            do {
                double distance = limit;
                const int winding =
                    tree->scan(chart, distance, tolerance, [&](Place, double to) { distance = to; });
                const bool is_hole = tree->role() == Path::Role::hole;
                const int turns = tree->role() == Path::Role::line ? 0 : std::abs(winding);
                depth += is_hole ? -turns : turns;
                is_disputed |= depth < 0 || depth > 1;
                if (is_hole == (turns != 0))
                    to_enter = std::max(to_enter, distance);
                result.to_edge = std::min(result.to_edge, distance);
            } while (++tree != trees.end() && tree->role() == Path::Role::hole);
            parts_around += depth;
            result.to_enter = std::min(result.to_enter, to_enter);
        }
        if (is_disputed || parts_around > 1)
            result.side = Survey::Side::disputed;
        else if (parts_around == 1)
            result.side = Survey::Side::inside;
        return result;
    }

    // Calls visit(place, distance) with the nearest place of each edge within `limit`.
    template <typename Visit>
    void visit_edges(Place place, double limit, Visit visit) const {
        const typename Surface::Chart chart(place);
        for (const StripTree<Surface>& tree : trees)
            tree.scan(chart, limit, 0, visit);
    }

private:
    std::vector<StripTree<Surface>> trees;
};

} // namespace phen

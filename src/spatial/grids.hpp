// Two grids on the globe. Each lets a definition work with a small number in place of a position.
// The numbers reach working memory and users' tables, so they must never change.
#pragma once

#include "spatial/shape.hpp"

namespace phen {

// Longitudes may run on to 360 either way. AIS sends (181, 91) for "not available".
bool is_on_globe(Point point);

// Squares are a tenth of a degree on a side.
using Square = std::int32_t;

Square square_of(Point point);
bool is_square(Square number);

// No two points of the squares are nearer than this many metres, on a sphere.
double distance_between(Square first, Square second);

// Cells are cubes in space, which have no trouble with the poles or the date line. Their size suits a search
// within `metres`, which is finite and not negative.
using Cell = std::int64_t;

Cell cell_of(Point point, double metres);

// At most eight cells, among which is that of every point within `metres` on the spheroid.
std::vector<Cell> cells_near(Point point, double metres);

} // namespace phen

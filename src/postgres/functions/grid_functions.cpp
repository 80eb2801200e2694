// The grids of phen_maritime.
#include "spatial/grids.hpp"

#include <cmath>

#include "postgres/functions/geometry_arguments.hpp"
#include "postgres/server/sql.hpp"

namespace phen {
namespace {

Square square_argument(FunctionCallInfo fcinfo, int position) {
    const Square square = PG_GETARG_INT32(position);
    if (!is_square(square))
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "there is no square " + std::to_string(square),
                       "phen_square gives the number of a point's square.");
    return square;
}

double metres_argument(FunctionCallInfo fcinfo) {
    const double metres = PG_GETARG_FLOAT8(1);
    if (!std::isfinite(metres) || metres < 0)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "metres must be finite and not negative");
    return metres;
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_square) {
    const std::optional<phen::Point> position = phen::position_argument(fcinfo);
    if (!position)
        PG_RETURN_NULL();
    PG_RETURN_INT32(phen::square_of(*position));
}

PHEN_FUNCTION(phen_square_distance) {
    using namespace phen;
    PG_RETURN_FLOAT8(distance_between(square_argument(fcinfo, 0), square_argument(fcinfo, 1)));
}

PHEN_FUNCTION(phen_cell) {
    using namespace phen;
    const std::optional<Point> position = position_argument(fcinfo);
    if (!position)
        PG_RETURN_NULL();
    PG_RETURN_INT64(cell_of(*position, metres_argument(fcinfo)));
}

PHEN_FUNCTION(phen_cells_near) {
    using namespace phen;
    const std::optional<Point> position = position_argument(fcinfo);
    if (!position)
        PG_RETURN_NULL();
    SqlValues cells;
    for (const Cell cell : cells_near(*position, metres_argument(fcinfo)))
        cells.push_back(sql_integer(cell));
    return sql_array(INT8OID, cells).datum;
}

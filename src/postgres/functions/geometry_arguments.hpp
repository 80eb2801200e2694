// PostGIS values as the arguments of phen_maritime's functions.
#pragma once

#include "spatial/grids.hpp"

#include "postgres/conditions/postgis_values.hpp"
#include "postgres/server/guard.hpp"
#include "postgres/server/versions.hpp"

namespace phen {

inline Datum geometry_argument(FunctionCallInfo fcinfo, int position) {
    auto* value = reinterpret_cast<varlena*>(PG_GETARG_POINTER(position));
    if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value))
        value = server([&] { return pg_detoast_datum(value); });
    return PointerGetDatum(value);
}

// Nothing for anything but a point on the globe.
inline std::optional<Point> position_argument(FunctionCallInfo fcinfo, int position = 0) {
    StoredPoint stored{};
    if (PG_ARGISNULL(position) || !read_point(geometry_argument(fcinfo, position), stored) ||
        !is_on_globe(stored.point))
        return std::nullopt;
    return stored.point;
}

} // namespace phen

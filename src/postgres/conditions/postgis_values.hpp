// Reads geometry and geography values in place, from the format that PostGIS stores on disk. Anything
// unexpected is left unread, for PostGIS to deal with.
#pragma once

#include <optional>

#include "spatial/shape.hpp"

#include "postgres/server/server.hpp"

namespace phen {

struct StoredPoint {
    int srid;
    Point point;
};

// Gives false for another kind of shape, an empty point or a toasted value. It runs for each report, where
// returning an optional costs more than the reading.
bool read_point(Datum value, StoredPoint& result);

struct StoredShape {
    int srid;
    Shape shape;        // points into the value
    bool is_collection; // of mixed kinds, not a multipolygon or the like
};

// Gives nothing for curves and surfaces, empty members, rings that are open or too short, and toasted values.
std::optional<StoredShape> read_shape(Datum value);

} // namespace phen

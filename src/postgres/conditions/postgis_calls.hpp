// Recognises calls of PostGIS's functions, by their C symbol and their membership of the extension.
#pragma once

#include <optional>

#include "spatial/area.hpp"

#include "postgres/server/server.hpp"

extern "C" {
#include "nodes/primnodes.h"
}

namespace phen {

// A test that, for a point clear of the edges, says whether it is in or near an area.
struct SpatialCall {
    enum class Kind {
        near, // either argument may be the area
        first_covers,
        second_covers,
        boxes_meet,
    };

    Kind kind;
    Metric metric;
    const Expr* first;
    const Expr* second;
    const Expr* distance; // null for none
};

std::optional<SpatialCall> spatial_call(const Expr* test);

// Whether it is ST_Point, ST_MakePoint or ST_SetSRID, which accept any value.
bool makes_point(Oid function);

// The operand of a cast from geometry to geography, or null for anything else.
const Expr* geometry_under_cast(const Expr* expression);

} // namespace phen

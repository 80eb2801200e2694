#include <algorithm>
#include <string_view>

#include "postgres/conditions/postgis_calls.hpp"

#include "postgres/server/guard.hpp"

extern "C" {
#include "catalog/dependency.h"
#include "catalog/pg_proc.h"
#include "commands/extension.h"
}

namespace phen {
namespace {

struct KnownFunction {
    std::string_view symbol;
    int arguments;
    SpatialCall::Kind kind;
    Metric metric;
};

constexpr KnownFunction known_functions[] = {
    {"ST_Intersects", 2, SpatialCall::Kind::near, Metric::plane},
    {"LWGEOM_dwithin", 3, SpatialCall::Kind::near, Metric::plane},
    {"contains", 2, SpatialCall::Kind::first_covers, Metric::plane},
    {"covers", 2, SpatialCall::Kind::first_covers, Metric::plane},
    {"within", 2, SpatialCall::Kind::second_covers, Metric::plane},
    {"coveredby", 2, SpatialCall::Kind::second_covers, Metric::plane},
    {"gserialized_overlaps_2d", 2, SpatialCall::Kind::boxes_meet, Metric::plane},
    {"geography_intersects", 2, SpatialCall::Kind::near, Metric::sphere},
    {"geography_dwithin", 4, SpatialCall::Kind::near, Metric::spheroid},
    {"geography_covers", 2, SpatialCall::Kind::first_covers, Metric::sphere},
    {"geography_coveredby", 2, SpatialCall::Kind::second_covers, Metric::sphere},
};

// Empty for a function that is not PostGIS's, or not in C.
std::string_view postgis_symbol(Oid function) {
    return server([&]() -> const char* {
        const Oid postgis = get_extension_oid("postgis", true);
        if (!OidIsValid(postgis) || getExtensionOfObject(ProcedureRelationId, function) != postgis)
            return "";
        char* library = nullptr;
        char* symbol = nullptr;
        fmgr_symbol(function, &library, &symbol);
        return library != nullptr && symbol != nullptr ? symbol : "";
    });
}

const Expr* argument(const List* arguments, int index) {
    return index < list_length(arguments) ? static_cast<const Expr*>(list_nth(arguments, index)) : nullptr;
}

std::optional<SpatialCall> spatial_call(Oid function, const List* arguments) {
    const auto* known = std::ranges::find(known_functions, postgis_symbol(function), &KnownFunction::symbol);
    if (known == std::end(known_functions) || known->arguments != list_length(arguments))
        return std::nullopt;
    SpatialCall call{known->kind, known->metric, argument(arguments, 0), argument(arguments, 1),
                     argument(arguments, 2)};
    if (const Expr* use_spheroid = argument(arguments, 3)) {
        if (!IsA(use_spheroid, Const) || castNode(Const, use_spheroid)->constisnull)
            return std::nullopt;
        if (!DatumGetBool(castNode(Const, use_spheroid)->constvalue))
            call.metric = Metric::sphere;
    }
    return call;
}

} // namespace

std::optional<SpatialCall> spatial_call(const Expr* test) {
    if (IsA(test, FuncExpr))
        return spatial_call(castNode(FuncExpr, test)->funcid, castNode(FuncExpr, test)->args);
    if (IsA(test, OpExpr))
        return spatial_call(castNode(OpExpr, test)->opfuncid, castNode(OpExpr, test)->args);
    return std::nullopt;
}

bool makes_point(Oid function) {
    const std::string_view symbol = postgis_symbol(function);
    return symbol == "ST_Point" || symbol == "LWGEOM_makepoint" || symbol == "LWGEOM_set_srid";
}

const Expr* geometry_under_cast(const Expr* expression) {
    if (IsA(expression, FuncExpr) &&
        postgis_symbol(castNode(FuncExpr, expression)->funcid) == "geography_from_geometry")
        return argument(castNode(FuncExpr, expression)->args, 0);
    return nullptr;
}

} // namespace phen

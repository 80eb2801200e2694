// What phen_maritime asks of every report: how far, how fast, and whether it is a ship's.
#include "spatial/distance.hpp"
#include "spatial/marks.hpp"

#include <charconv>

#include "postgres/functions/geometry_arguments.hpp"
#include "postgres/server/sql.hpp"

extern "C" {
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

std::optional<double> metres_between_arguments(FunctionCallInfo fcinfo) {
    const std::optional<Point> first = position_argument(fcinfo, 0);
    const std::optional<Point> second = position_argument(fcinfo, 1);
    return first && second ? std::optional(metres_between(*first, *second)) : std::nullopt;
}

// The arguments are three positions, the seconds between them, their speeds if any, and the limits.
Datum marks_of_arguments(FunctionCallInfo fcinfo, bool has_speeds) {
    const int first_limit = has_speeds ? 8 : 5;
    const auto fix = [&](int place) -> std::optional<Fix> {
        const std::optional<Point> point = position_argument(fcinfo, place);
        const int leg = 3 + place / 2;
        if (!point || (place != 1 && PG_ARGISNULL(leg)) || (has_speeds && PG_ARGISNULL(5 + place)))
            return std::nullopt;
        return Fix{*point, place == 1 ? 0 : (place - 1) * PG_GETARG_FLOAT8(leg),
                   has_speeds ? PG_GETARG_FLOAT8(5 + place) : 0};
    };
    const std::optional<Fix> here = fix(1);
    if (!here)
        PG_RETURN_NULL();
    for (int position = first_limit; position < PG_NARGS(); ++position)
        if (PG_ARGISNULL(position))
            PG_RETURN_NULL();
    const auto limit = [&](int place) { return PG_GETARG_FLOAT8(first_limit + place); };
    const Marks marks = (has_speeds ? speed_marks : track_marks)(
        {fix(0), *here, fix(2)}, {limit(0), limit(1), limit(2), limit(3), limit(4), limit(5), limit(6)});
    if (marks.empty())
        PG_RETURN_NULL();
    SqlValues names;
    for (const std::string_view mark : marks)
        names.push_back(sql_text(mark));
    return sql_array(TEXTOID, names).datum;
}

// 0 for a key that is no whole number.
std::int64_t number_of_key(Datum key, Oid type) {
    switch (type) {
    case INT4OID:
        return DatumGetInt32(key);
    case INT8OID:
        return DatumGetInt64(key);
    default:
        break;
    }
    const std::string_view digits = server([&] {
        if (type == TEXTOID || type == VARCHAROID)
            return TextDatumGetCString(key);
        Oid output = InvalidOid;
        bool is_varlena = false;
        getTypeOutputInfo(type, &output, &is_varlena);
        return OidOutputFunctionCall(output, key);
    });
    std::int64_t number = 0;
    return std::from_chars(digits.begin(), digits.end(), number).ptr == digits.end() ? number : 0;
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_distance) {
    const std::optional<double> metres = phen::metres_between_arguments(fcinfo);
    if (!metres)
        PG_RETURN_NULL();
    PG_RETURN_FLOAT8(*metres);
}

PHEN_FUNCTION(phen_length) {
    using namespace phen;
    const std::optional<StoredShape> line = read_shape(geometry_argument(fcinfo, 0));
    if (!line || line->shape.size() != 1 || line->shape[0].role != Path::Role::line ||
        line->shape[0].size < 2)
        PG_RETURN_NULL();
    const Path& path = line->shape[0];
    double metres = 0;
    for (std::uint32_t i = 1; i < path.size; ++i)
        metres += metres_between(path[i - 1], path[i]);
    PG_RETURN_FLOAT8(metres);
}

PHEN_FUNCTION(phen_track_marks) {
    return phen::marks_of_arguments(fcinfo, false);
}

PHEN_FUNCTION(phen_speed_marks) {
    return phen::marks_of_arguments(fcinfo, true);
}

// ITU-R M.585 gives 111 to aircraft, and 98 to a ship's boats. No other number from 900 on is a vessel's.
PHEN_FUNCTION(phen_is_ship) {
    const std::int64_t first_three =
        phen::number_of_key(PG_GETARG_DATUM(0), get_fn_expr_argtype(fcinfo->flinfo, 0)) / 1'000'000;
    PG_RETURN_BOOL(first_three != 111 && (first_three / 100 != 9 || first_three / 10 == 98));
}

#include <cmath>

#include "postgres/catalogue/row_times.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "utils/numeric.h"
#include "utils/rangetypes.h"
}

namespace phen {
namespace {

constexpr Time unix_epoch = (UNIX_EPOCH_JDATE - POSTGRES_EPOCH_JDATE) * USECS_PER_DAY;
constexpr double seconds_beyond_timestamps = 9.2e12;

std::optional<Time> from_seconds(double seconds) {
    if (std::isnan(seconds))
        return std::nullopt;
    if (std::abs(seconds) > seconds_beyond_timestamps)
        return seconds < 0 ? distant_past : open_end;
    const double whole = std::floor(seconds);
    return as_timestamp(later_by(static_cast<Time>(whole) * USECS_PER_SEC,
                                 unix_epoch + std::llround((seconds - whole) * USECS_PER_SEC)));
}

// `direction` is -1 for a lower bound, and 1 for an upper.
SqlValue bound_for(Time time, Oid type, int direction) {
    if (type == TIMESTAMPTZOID || type == TIMESTAMPOID)
        return {type, sql_time(time).datum};
    const double seconds = (static_cast<double>(time) - static_cast<double>(unix_epoch)) / USECS_PER_SEC;
    const double padded = seconds + direction * (1e-6 + std::abs(seconds) * 1e-14);
    if (type == FLOAT4OID || type == FLOAT8OID)
        return {FLOAT8OID, Float8GetDatum(padded)};
    if (type == NUMERICOID)
        return {NUMERICOID,
                server([&] { return DirectFunctionCall1(float8_numeric, Float8GetDatum(padded)); })};
    return sql_integer(static_cast<std::int64_t>(direction < 0 ? std::ceil(padded) : std::floor(padded)));
}

std::optional<Span> read_range(Datum value, Oid type) {
    RangeBound lower{};
    RangeBound upper{};
    bool is_empty = false;
    server([&] {
        range_deserialize(lookup_type_cache(type, TYPECACHE_RANGE_INFO), DatumGetRangeTypeP(value), &lower,
                          &upper, &is_empty);
    });
    if (is_empty)
        return Span{distant_past, distant_past};
    if (lower.infinite || TIMESTAMP_NOT_FINITE(DatumGetTimestampTz(lower.val)))
        return std::nullopt;
    return Span{DatumGetTimestampTz(lower.val), upper.infinite ? open_end : DatumGetTimestampTz(upper.val)};
}

} // namespace

bool is_time_type(Oid type) {
    return type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == INT2OID || type == INT4OID ||
           type == INT8OID || type == FLOAT4OID || type == FLOAT8OID || type == NUMERICOID;
}

bool is_time_range_type(Oid type) {
    return type == TSTZRANGEOID || type == TSRANGEOID;
}

std::optional<Time> time_of(Datum value, Oid type) {
    switch (type) {
    case TIMESTAMPTZOID:
    case TIMESTAMPOID:
        return DatumGetTimestampTz(value);
    case INT2OID:
        return from_seconds(DatumGetInt16(value));
    case INT4OID:
        return from_seconds(DatumGetInt32(value));
    case INT8OID:
        return from_seconds(static_cast<double>(DatumGetInt64(value)));
    case FLOAT4OID:
        return from_seconds(DatumGetFloat4(value));
    case FLOAT8OID:
        return from_seconds(DatumGetFloat8(value));
    case NUMERICOID:
        return from_seconds(
            server([&] { return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, value)); }));
    default:
        return std::nullopt;
    }
}

SqlValue lower_bound_for(Time time, Oid type) {
    return bound_for(time, type, -1);
}

SqlValue upper_bound_for(Time time, Oid type) {
    return bound_for(time, type, 1);
}

std::optional<Span> TimeColumns::read_any(NullableDatum start, NullableDatum end) const {
    if (start.isnull)
        return std::nullopt;
    if (is_range())
        return read_range(start.value, start_type);
    const std::optional<Time> first = time_of(start.value, start_type);
    if (!first || TIMESTAMP_NOT_FINITE(*first))
        return std::nullopt;
    if (!OidIsValid(end_type))
        return Span{*first, *first};
    const std::optional<Time> last = end.isnull ? open_end : time_of(end.value, end_type);
    if (!last || *last < *first)
        return std::nullopt;
    return Span{*first, *last};
}

} // namespace phen

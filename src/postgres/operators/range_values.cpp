// Ranges are read and written in their stored form, which pg_upgrade keeps stable: a length, the type's OID,
// the bounds that exist, and a byte of flags. That spares a call through the function manager for each.
#include "algebra/interrupt.hpp"

#include <cstring>

#include "postgres/operators/range_values.hpp"
#include "postgres/server/guard.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "utils/array.h"
#include "utils/arrayaccess.h"
#include "utils/memutils.h"
#include "utils/multirangetypes.h"
#include "utils/rangetypes.h"
#include "utils/timestamp.h"
}

namespace phen {
namespace {

constexpr std::size_t largest_range = DOUBLEALIGN(sizeof(RangeType) + 2 * sizeof(Time) + 1);

varlena* detoasted(Datum value) {
    return server([&] { return PG_DETOAST_DATUM(value); });
}

std::optional<Span> span_between(Time start, Time end) {
    if (start == open_end)
        return std::nullopt;
    return Span{start, end};
}

std::optional<Span> read_range(const char* range) {
    const char* bound = VARDATA_ANY(range) + sizeof(Oid);
    const char flags = range[VARSIZE_ANY(range) - 1];
    if ((flags & RANGE_EMPTY) != 0)
        return std::nullopt;
    Time start = distant_past;
    Time end = open_end;
    if (RANGE_HAS_LBOUND(flags)) {
        std::memcpy(&start, bound, sizeof start);
        bound += sizeof start;
    }
    if (RANGE_HAS_UBOUND(flags))
        std::memcpy(&end, bound, sizeof end);
    return span_between(start, end);
}

char flags_of(Span span) {
    if (span.is_instant())
        return RANGE_LB_INC | RANGE_UB_INC;
    return static_cast<char>((span.start == distant_past ? RANGE_LB_INF : RANGE_LB_INC) |
                             (span.is_open() ? RANGE_UB_INF : 0));
}

// Returns the size written.
std::size_t write_range(char* range, Span span) {
    const char flags = flags_of(span);
    char* next = range + sizeof(RangeType);
    const auto write_bound = [&](Time time) {
        std::memcpy(next, &time, sizeof time);
        next += sizeof time;
    };
    if (RANGE_HAS_LBOUND(flags))
        write_bound(span.start);
    if (RANGE_HAS_UBOUND(flags))
        write_bound(span.end);
    *next++ = flags;
    SET_VARSIZE(range, next - range);
    reinterpret_cast<RangeType*>(range)->rangetypid = TSTZRANGEOID;
    return VARSIZE(range);
}

// Reads the elements of an array of any number of dimensions.
template <typename Read>
Spans read_array(Datum value, int element_size, bool by_value, Read read) {
    auto* array = reinterpret_cast<ArrayType*>(detoasted(value));
    const int count = server([&] { return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)); });
    Spans spans;
    spans.reserve(count);
    array_iter elements;
    array_iter_setup(&elements, reinterpret_cast<AnyArrayType*>(array));
    for (int index = 0; index < count; ++index) {
        poll_interrupts();
        bool is_null = false;
        const Datum element =
            array_iter_next(&elements, &is_null, index, element_size, by_value, TYPALIGN_DOUBLE);
        if (const auto span = is_null ? std::nullopt : read(element))
            spans.push_back(*span);
    }
    return spans;
}

} // namespace

std::optional<Span> span_of_range(Datum range) {
    return read_range(reinterpret_cast<const char*>(detoasted(range)));
}

Spans spans_of_range_array(Datum array) {
    return read_array(array, -1, false, [](Datum range) { return read_range(DatumGetPointer(range)); });
}

Spans instants_of_timestamp_array(Datum array) {
    return read_array(array, sizeof(TimestampTz), FLOAT8PASSBYVAL, [](Datum time) {
        return span_between(DatumGetTimestampTz(time), DatumGetTimestampTz(time));
    });
}

Spans spans_of_multirange(Datum multirange) {
    const auto* ranges = reinterpret_cast<MultirangeType*>(detoasted(multirange));
    TypeCacheEntry* range_type = server([] { return lookup_type_cache(TSTZRANGEOID, TYPECACHE_RANGE_INFO); });
    Spans spans;
    spans.reserve(ranges->rangeCount);
    for (uint32 index = 0; index < ranges->rangeCount; ++index) {
        poll_interrupts();
        RangeBound lower;
        RangeBound upper;
        multirange_get_bounds(range_type, ranges, index, &lower, &upper);
        if (const auto span = span_between(lower.infinite ? distant_past : DatumGetTimestampTz(lower.val),
                                           upper.infinite ? open_end : DatumGetTimestampTz(upper.val)))
            spans.push_back(*span);
    }
    return spans;
}

Datum range_of(Span span) {
    auto* range = static_cast<char*>(server([] { return palloc(largest_range); }));
    write_range(range, span);
    return PointerGetDatum(range);
}

Datum range_array_of(SpanView spans) {
    constexpr std::size_t header = ARR_OVERHEAD_NONULLS(1);
    constexpr std::size_t most_ranges = (MaxAllocSize - header) / largest_range;
    if (spans.empty())
        return PointerGetDatum(server([] { return construct_empty_array(TSTZRANGEOID); }));
    if (spans.size() > most_ranges)
        throw SqlError(ERRCODE_PROGRAM_LIMIT_EXCEEDED,
                       "an array cannot hold " + std::to_string(spans.size()) + " ranges",
                       "The limit is " + std::to_string(most_ranges) + ".");

    auto* bytes = static_cast<char*>(server([&] { return palloc(header + spans.size() * largest_range); }));
    std::memset(bytes, 0, header);
    std::size_t size = header;
    for (const Span span : spans) {
        poll_interrupts();
        std::memset(bytes + size, 0, largest_range);
        size += DOUBLEALIGN(write_range(bytes + size, span));
    }
    auto* array = reinterpret_cast<ArrayType*>(bytes);
    SET_VARSIZE(array, size);
    array->ndim = 1;
    array->elemtype = TSTZRANGEOID;
    ARR_DIMS(array)[0] = static_cast<int>(spans.size());
    ARR_LBOUND(array)[0] = 1;
    return PointerGetDatum(array);
}

} // namespace phen

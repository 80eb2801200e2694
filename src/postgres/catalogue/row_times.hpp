// Reads the time columns of input rows.
#pragma once

#include "algebra/span.hpp"

#include <optional>

#include "postgres/server/sql.hpp"

namespace phen {

bool is_time_type(Oid base_type);
bool is_time_range_type(Oid base_type);

// Gives nothing for NaN, and an infinity for a number that no timestamp can hold.
std::optional<Time> time_of(Datum value, Oid base_type);

// A value of the column's type for a comparison in SQL. It errs outwards, so the caller must test again.
SqlValue lower_bound_for(Time time, Oid base_type);
SqlValue upper_bound_for(Time time, Oid base_type);

// An event has a start only, and a range stands in the place of the start.
struct TimeColumns {
    Oid start_type = InvalidOid;
    Oid end_type = InvalidOid;

    bool is_range() const { return is_time_range_type(start_type); }
    bool is_interval() const { return is_range() || OidIsValid(end_type); }

    // Nothing for a row with no usable time, or that ends before it starts. An empty range is an instant
    // in the distant past, which no reader wants.
    std::optional<Span> read(NullableDatum start, NullableDatum end) const {
        const bool is_timestamp = start_type == TIMESTAMPTZOID || start_type == TIMESTAMPOID;
        if (!is_timestamp || OidIsValid(end_type) || start.isnull)
            return read_any(start, end);
        const Time time = DatumGetInt64(start.value);
        return time == distant_past || time == open_end ? std::nullopt : std::optional(Span{time, time});
    }

private:
    std::optional<Span> read_any(NullableDatum start, NullableDatum end) const;
};

} // namespace phen

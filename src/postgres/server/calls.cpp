#include "postgres/server/calls.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "funcapi.h"
#include "utils/array.h"
}

namespace phen {

std::string text_argument(FunctionCallInfo fcinfo, int position, const char* name) {
    if (PG_ARGISNULL(position))
        throw SqlError(ERRCODE_NULL_VALUE_NOT_ALLOWED, std::string(name) + " cannot be null");
    return server([&] { return text_to_cstring(PG_GETARG_TEXT_PP(position)); });
}

bool flag_argument(FunctionCallInfo fcinfo, int position) {
    return !PG_ARGISNULL(position) && PG_GETARG_BOOL(position);
}

std::optional<Duration> duration_argument(FunctionCallInfo fcinfo, int position, const char* name) {
    if (PG_ARGISNULL(position))
        return std::nullopt;
    return duration_of(PG_GETARG_INTERVAL_P(position), name);
}

std::optional<Time> finite_time_argument(FunctionCallInfo fcinfo, int position, const char* name) {
    if (PG_ARGISNULL(position))
        return std::nullopt;
    const Time time = PG_GETARG_TIMESTAMPTZ(position);
    if (TIMESTAMP_NOT_FINITE(time))
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, std::string(name) + " must be finite");
    return time;
}

std::optional<std::vector<std::string>> names_argument(FunctionCallInfo fcinfo, int position,
                                                       const char* name) {
    if (PG_ARGISNULL(position))
        return std::nullopt;
    const Datum array = PG_GETARG_DATUM(position);
    if (server([&] { return array_contains_nulls(DatumGetArrayTypeP(array)); }))
        throw SqlError(ERRCODE_NULL_VALUE_NOT_ALLOWED, std::string(name) + " cannot contain null");
    const bool is_null = false;
    return SqlRow{nullptr, &array, &is_null}.texts(0);
}

ResultRows::ResultRows(FunctionCallInfo fcinfo)
    : result(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)) {
    server([&] { InitMaterializedSRF(fcinfo, 0); });
}

void ResultRows::add(const SqlValues& row) const {
    append_row(result->setResult, result->setDesc, row);
}

} // namespace phen

#include "postgres/server/calls.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "funcapi.h"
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

ResultRows::ResultRows(FunctionCallInfo fcinfo)
    : result(reinterpret_cast<ReturnSetInfo*>(fcinfo->resultinfo)) {
    server([&] { InitMaterializedSRF(fcinfo, 0); });
}

void ResultRows::add(const SqlValues& row) const {
    append_row(result->setResult, result->setDesc, row);
}

} // namespace phen

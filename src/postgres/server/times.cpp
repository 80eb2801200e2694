#include "postgres/server/times.hpp"

#include "postgres/server/guard.hpp"

namespace phen {

static_assert(distant_past == DT_NOBEGIN && open_end == DT_NOEND);

Duration duration_of(const Interval* interval, const char* what) {
    constexpr Duration longest = 10000 * (365 * USECS_PER_DAY);
    if (interval->month != 0)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, std::string(what) + " cannot have months or years",
                       "Their length varies. Use days, each of 24 hours.");
    Duration total = 0;
    if (__builtin_mul_overflow(Duration{interval->day}, USECS_PER_DAY, &total) ||
        __builtin_add_overflow(total, interval->time, &total) || total > longest)
        throw SqlError(ERRCODE_INTERVAL_FIELD_OVERFLOW, std::string(what) + " is too long",
                       "The limit is 3650000 days.");
    if (total < 0)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, std::string(what) + " cannot be negative");
    return total;
}

Time floor_to_tick(Time time, Duration tick) {
    constexpr Time unix_epoch = (UNIX_EPOCH_JDATE - POSTGRES_EPOCH_JDATE) * USECS_PER_DAY;
    if (tick == 0 || time == distant_past || time == open_end)
        return time;
    const Duration remainder = (time % tick - unix_epoch % tick) % tick;
    return time - (remainder < 0 ? remainder + tick : remainder);
}

Time ceil_to_tick(Time time, Duration tick) {
    return tick == 0 ? time : floor_to_tick(later_by(time, tick - 1), tick);
}

Time as_timestamp(Time time) {
    if (IS_VALID_TIMESTAMP(time))
        return time;
    return time < 0 ? distant_past : open_end;
}

std::string time_text(Time time) {
    return server([&] { return timestamptz_to_str(as_timestamp(time)); });
}

} // namespace phen

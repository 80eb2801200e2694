#include "language/names.hpp"

#include <utility>

#include "postgres/catalogue/tally.hpp"
#include "postgres/run/clock_rewind.hpp"
#include "postgres/server/times.hpp"
#include "postgres/tracking/partitions.hpp"

namespace phen {
namespace {

// Gives the earliest that the window may start.
Time check_rewind(const Stream& stream, Time until) {
    if (until > stream.query_time)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE,
                       "stream " + quoted(stream.name) + " has not yet run until " + time_text(until),
                       "phen_run moves the clock forward.");
    Time earliest = floor_to_tick(stream.since, stream.tick);
    for (const StoredPhenomenon& input : stream.phenomena) {
        if (until < input.horizon.shown)
            throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE,
                           "cannot rewind stream " + quoted(stream.name) + " to before its horizon",
                           "The view phen_streams shows the horizon.",
                           "Rows of input " + quoted(input.name) + " up to " +
                               time_text(input.horizon.shown) + " may be gone.");
        earliest = std::max(earliest, input.horizon.sealed_before);
    }
    return earliest;
}

// The rows that are in the window again will be counted again when it leaves them behind.
void uncount(StoredPhenomenon& input, const InputView& view, Time window_start, Time old_window_start) {
    const Tally tally(input);
    const Time midnight = next_midnight(earlier_by(window_start, 1));
    DayCounts again = count_days(view, window_start, std::min(midnight, old_window_start));
    for (auto& [day, count] : again)
        count = {-count.rows, {open_end, distant_past}};
    if (input.is_tallied)
        tally.add_read(again);
    tally.forget(input.is_tallied ? midnight : start_of_day(earlier_by(window_start, 1)), open_end);
    if (input.is_stale() && input.stale.start >= window_start) {
        input.stale = StoredPhenomenon().stale;
        store_state(input);
    }
}

} // namespace

void set_clock_back(const Workplace& work, Time until) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    const Time old_window_start = std::exchange(stream.window_start, check_rewind(stream, until));
    stream.window_start = std::min(old_window_start, stream.window_start_after(until));
    stream.query_time = until;
    store_clock(stream);
    for (const Phenomenon& input : plan.phenomena)
        if (input.is_input() && input.has_time()) {
            const InputView& view = work.compiled.views.at(input.name());
            uncount(stream.stored(input), view, stream.window_start, old_window_start);
            note_last_rows_anew(stream.stored(input), view, stream.window_start);
        }
    for (const Division& division : plan.divisions)
        work.repairs.add({division.name, Cause::rewind, std::nullopt, stream.window_start});
}

} // namespace phen

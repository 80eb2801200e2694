// Judges, from the times of the rows that an input still has, where a purge ended and whether it was undone.
#pragma once

#include "postgres/catalogue/input_view.hpp"
#include "postgres/tracking/change_log.hpp"

namespace phen {

// A few rows that lie this far before the rest, such as one dated 1970, may well outlive a purge.
constexpr Duration gap_after_strays = 365 * USECS_PER_DAY;

// A little less than a daily file or partition leaves when it is missing.
constexpr Duration missing_day = 20 * USECS_PER_HOUR;

class RemainingRows {
public:
    RemainingRows(const InputView& input, const Stream& stream)
        : view(input), since(stream.since), window_start(stream.window_start), query_time(stream.query_time) {
    }

    // The first row from that time on, or the window's start if there is none.
    Time oldest(Time from) const;

    // The same, of those that did not come late.
    Time oldest_settled(Time from, const Notes& notes) const;

    // Whether the very oldest row is back, with no unusual gap before the edge.
    bool is_restored(Time oldest_seen, Time edge) const;

    // Where the rows begin that lead up to the edge about as densely as the feed, or else the edge itself.
    // Stragglers are too thin for that. A refresh is asked to use what there is, so it needs less proof.
    Time reloaded_from(Time edge, bool is_refresh) const;

private:
    std::int64_t count(Time from, Time before, std::int64_t most) const;

    const InputView& view;
    Time since;
    Time window_start;
    Time query_time;
};

} // namespace phen

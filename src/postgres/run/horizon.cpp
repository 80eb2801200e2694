#include "postgres/run/horizon.hpp"

#include <utility>

#include "postgres/server/times.hpp"
#include "postgres/tracking/partitions.hpp"

namespace phen {
namespace {

class Reviewer {
public:
    Reviewer(const Stream& of_stream, StoredPhenomenon& stored, const InputView& its_view)
        : stream(of_stream), input(stored), view(its_view), tally(input) {}

    // It comes before the horizon is moved.
    void recall_days_of(const Notes& notes) {
        if (!notes.arrivals.empty())
            days_before = tally.days(notes.arrivals.begin()->first);
    }

    // Rows were purged if, since the horizon, more have been deleted than remain up to the last of them.
    Time last_purged_row(const std::vector<DayCount>& deletions) const {
        if (deletions.empty())
            return distant_past;
        std::map<Time, std::int64_t> deleted; // by each transaction's last row
        for (const auto& [day, earlier] : tally.deletions())
            deleted[earlier.ends.end] += earlier.rows;
        for (const DayCount& deletion : deletions)
            if (deletion.ends.end >= first_open()) {
                deleted[deletion.ends.end] += deletion.rows;
                tally.add_deletion(deletion.rows, deletion.ends.end);
            }
        std::int64_t total = 0;
        for (auto& [last, rows] : deleted)
            rows = total += rows;
        if (deleted.empty())
            return distant_past;

        std::map<Time, std::int64_t> remaining; // between one of those rows and the one before
        view.visit_ends(
            first_open(), deleted.rbegin()->first + 1,
            [&](Time end) { ++remaining[deleted.lower_bound(end)->first]; }, total);
        Time purged = distant_past;
        std::int64_t left = 0;
        for (const auto& [last, rows] : deleted)
            if (left += remaining[last]; rows > left)
                purged = last;
        return purged;
    }

    // On the horizon's own day, rows that come and go after it must not change how many are missing before
    // it.
    void count_changes(const Notes& notes, bool has_moved) const {
        const Time sealed = input.horizon.sealed_before;
        const Time day = start_of_day(earlier_by(sealed, 1));
        if (has_moved) {
            count_arrivals_after_horizon(notes, day);
        } else if (notes.days.contains(day) && next_midnight(day) > sealed) {
            tally.add_read({*notes.days.find(day)});
        }
        tally.add_changes({notes.days.upper_bound(day), notes.days.end()});
    }

    // Rows can go with no trigger to see it, from a view or while the triggers are disabled. A purge takes
    // the oldest, but may have left a stray.
    bool may_lack_rows(std::optional<Time> reread_from) const {
        const std::optional<Time> first = tally.first_end();
        bool is_there = !first;
        if (first)
            view.visit_ends(*first, *first + 1, [&](Time) { is_there = true; });
        if (!is_there || !reread_from)
            return !is_there;
        const Time from = std::max(first_open(), start_of_day(earlier_by(*reread_from, one_day)));
        DayCounts found = count_days(view, from, stream.window_start);
        return std::ranges::any_of(tally.days(from), [&](const auto& entry) {
            return found[entry.first].rows < entry.second.present.rows;
        });
    }

    // Counts the source, and applies the rule for deletions to the rows that each day lacks at its start.
    void audit() const {
        const DayCounts found = count_days(view, first_open(), stream.window_start);
        std::map<Time, TalliedDay> days = tally.days(first_open());
        for (const auto& [day, count] : found)
            days.try_emplace(day);
        Time purged = distant_past;
        std::int64_t gone = 0;
        std::int64_t left = 0;
        for (const auto& [day, tallied] : days) {
            const DayCount now = found.contains(day) ? found.at(day) : DayCount();
            const std::int64_t lacking = std::max<std::int64_t>(tallied.present.rows - now.rows, 0);
            gone += lacking;
            if (lacking > 0 && gone > left && (now.rows == 0 || now.ends.start > tallied.present.ends.start))
                purged = std::min(tallied.present.ends.end, earlier_by(now.ends.start, 1));
            left += now.rows;
        }
        tally.replace(first_open(), open_end, found);
        // Rows after the horizon must not pass for those that its day lacks before it.
        if (const Time day = start_of_day(first_open());
            day < input.horizon.sealed_before && days.contains(day))
            tally.note_missing(day, days[day].missing());
        move_horizon_to_row(stream, input, view, purged);
    }

    // The rows that came while nothing read the input were never counted. If any row is lost, so may they be.
    void seal_up_to_first_row() const {
        Time first = stream.window_start;
        view.visit_ends(first_open(), first, [&](Time end) { first = floor_to_tick(end, stream.tick); }, 1);
        move_horizon(stream, input, view, {first, first});
    }

    // Goes back over the days that hold as many rows again as were once read for them.
    void take_in_reloads() const {
        const Time sealed = input.horizon.sealed_before;
        const Time floor =
            std::max(stream.trimmed_before, retained_horizon(stream).value_or(Horizon()).sealed_before);
        if (sealed <= floor)
            return;
        std::map<Time, TalliedDay> days = tally.days(floor);
        days.erase(days.lower_bound(sealed), days.end());
        const Time until = std::min(next_midnight(sealed - 1), stream.window_start);
        // Most rows before the horizon are stragglers, which the last day alone shows.
        const Time last_day = days.empty() ? start_of_day(sealed - 1) : days.rbegin()->first;
        DayCounts found = count_days(view, std::max(last_day, stream.since), sealed);
        if (days.empty() || found[last_day].rows >= days.rbegin()->second.missing())
            found.merge(count_days(view, std::max(floor, stream.since), last_day));

        Time back_to = floor;
        for (const auto& [day, tallied] : days)
            if (found[day].rows < tallied.missing())
                back_to = std::max(floor, next_midnight(day));
        for (const auto& [day, tallied] : days)
            if (back_to < tallied.crossed_at && tallied.crossed_at <= sealed &&
                count_across(view, tallied.crossed_at) < tallied.rows_across)
                back_to = tallied.crossed_at;
        back_to = ceil_to_tick(back_to, stream.tick);
        if (back_to >= sealed)
            return;
        input.horizon = {back_to, back_to};
        tally.replace(back_to, until, count_days(view, first_open(), until));
        store_state(input);
    }

private:
    // The horizon has just moved into the day, and the rows after it have been counted as present. Those
    // that came late have not been read before, so they are none of the rows that the day lacks.
    void count_arrivals_after_horizon(const Notes& notes, Time day) const {
        const auto arrivals = notes.arrivals.find(day);
        if (arrivals == notes.arrivals.end())
            return;
        const TalliedDay tallied = tally.days(day)[day];
        const Time horizon = input.horizon.sealed_before;
        const std::int64_t sealed =
            notes.earliest_written() >= horizon ? 0 : count_days(view, day, horizon)[day].rows;
        if (const std::int64_t after = std::min(arrivals->second - sealed, tallied.present.rows); after > 0)
            tally.note_missing(day, (days_before.contains(day) ? days_before.at(day).once_read : 0) + after -
                                        tallied.present.rows);
    }

    Time first_open() const { return std::max(input.horizon.sealed_before, stream.since); }

    const Stream& stream;
    StoredPhenomenon& input;
    const InputView& view;
    Tally tally;
    std::map<Time, TalliedDay> days_before;
};

} // namespace

Time review_horizon(const Stream& stream, StoredPhenomenon& input, const InputView& view,
                    const HorizonReview& review) {
    const Notes& notes = review.notes;
    Reviewer reviewer(stream, input, view);
    reviewer.recall_days_of(notes);
    const Horizon before = input.horizon;
    move_horizon_past(stream, input, view, notes.lost);
    move_horizon_to_row(stream, input, view, reviewer.last_purged_row(notes.deletions));
    if (input.is_tallied)
        reviewer.count_changes(notes, input.horizon != before);

    const bool is_read_again = review.reread_from || !notes.written.empty() || !notes.deleted.empty();
    // Late rows may have gone with their table before any run saw them.
    const bool has_lost_late_rows = notes.lost.has_lost_table && !notes.days.empty();
    if (!input.is_tallied || has_lost_late_rows ||
        (is_read_again && reviewer.may_lack_rows(review.reread_from)))
        reviewer.audit();
    const auto was_suspended = [](const StoredPhenomenon& each) { return each.suspension.has_value(); };
    if (!input.is_tallied && input.horizon != before && std::ranges::any_of(stream.phenomena, was_suspended))
        reviewer.seal_up_to_first_row();
    if (!std::exchange(input.is_tallied, true))
        store_state(input);
    const Time furthest = input.horizon.sealed_before;
    if (review.is_refresh || notes.earliest_written() < furthest)
        reviewer.take_in_reloads();
    return furthest;
}

void note_left_behind(Stream& stream, const CompiledStream& compiled, Time old_window_start,
                      std::map<std::size_t, DayCounter>& counters) {
    for (auto& [input, counter] : counters) {
        const StoredPhenomenon& stored = stream.stored(compiled.plan.phenomena[input]);
        const InputView& view = compiled.view(input);
        const DayCounts& days = counter.counts();
        Tally(stored).add_read(days);
        if (view.times.is_interval() || !days.empty())
            note_last_rows(stored, view, old_window_start, stream.window_start);
    }
    for (const Phenomenon& input : compiled.plan.phenomena)
        if (input.is_input() && input.has_time() && !stream.stored(input).is_tallied)
            note_last_rows(stream.stored(input), compiled.views.at(input.name()), old_window_start,
                           stream.window_start);
}

std::optional<Horizon> retained_horizon(const Stream& stream) {
    if (!stream.retention || !stream.has_run())
        return std::nullopt;
    const Time kept_from = as_timestamp(earlier_by(stream.query_time, stream.retention->keep));
    Time time = std::min({ceil_to_tick(start_of_day(kept_from), stream.tick),
                          floor_to_tick(kept_from, stream.tick), stream.window_start});
    for (const StoredPhenomenon& phenomenon : stream.phenomena)
        if (phenomenon.suspension)
            time = std::min(time, phenomenon.suspension->left_at);
    return Horizon{time, time};
}

void move_horizon(const Stream& stream, StoredPhenomenon& input, const InputView& view, Horizon horizon) {
    const Time sealed = std::min(horizon.sealed_before, stream.window_start);
    const Time before = input.horizon.sealed_before;
    if (sealed <= before)
        return;
    const bool is_at_row = horizon.shown < horizon.sealed_before;
    input.horizon = {is_at_row ? std::min(horizon.shown, sealed - 1) : sealed, sealed};
    store_state(input);
    const Tally tally(input);
    const Time until = next_midnight(sealed - 1);
    tally.replace(before, until, count_days(view, sealed, std::min(until, stream.window_start)));
    if (is_at_row)
        tally.note_missing(start_of_day(input.horizon.shown), 1);
    tally.forget_deletions_before(sealed);
}

void move_horizon_past(const Stream& stream, StoredPhenomenon& input, const InputView& view, LostRows lost) {
    move_horizon_to_row(stream, input, view, lost.last);
    if (lost.rows_across > 0)
        Tally(input).note_crossing(stream.window_start, lost.rows_across);
}

void move_horizon_to_row(const Stream& stream, StoredPhenomenon& input, const InputView& view,
                         Time last_lost) {
    move_horizon(
        stream, input, view,
        {last_lost, later_by(floor_to_tick(last_lost, stream.tick), std::max<Duration>(stream.tick, 1))});
}

} // namespace phen

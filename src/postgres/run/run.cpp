#include "language/names.hpp"

#include <utility>

#include "postgres/run/after_batch.hpp"
#include "postgres/run/batches.hpp"
#include "postgres/run/clock_rewind.hpp"
#include "postgres/run/conversion.hpp"
#include "postgres/run/definition_changes.hpp"
#include "postgres/run/horizon.hpp"
#include "postgres/run/repairing.hpp"
#include "postgres/run/retention.hpp"
#include "postgres/run/run.hpp"
#include "postgres/run/stream_cache.hpp"
#include "postgres/run/suspension.hpp"
#include "postgres/server/subtransaction.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

constexpr std::int64_t runs_kept = 100;
constexpr Duration time_between_notices = 5 * USECS_PER_SEC;

void queue_refresh(const Workplace& work, Time from) {
    for (const Division& division : work.compiled.plan.divisions)
        work.repairs.add(
            {division.name, from == distant_past ? Cause::rebuild : Cause::refresh, std::nullopt, from});
}

void make_everyone_due(const Stream& stream) {
    execute_on_catalogue("UPDATE phen_catalog.working_memory SET due = '-infinity' WHERE stream_id = $1",
                         {sql_integer(stream.id)});
}

} // namespace

Run::Run(std::string stream, std::optional<Time> until)
    : name(std::move(stream)), requested(until), started_at(GetCurrentTimestamp()),
      last_shown_at(started_at) {}

Run Run::scheduled(std::string stream, std::optional<Time> until) {
    Run run(std::move(stream), until);
    run.is_scheduled = true;
    return run;
}

Run Run::refresh(std::string stream, Time from) {
    Run run(std::move(stream), from);
    run.goal = Goal::refresh;
    return run;
}

Run Run::rewind(std::string stream, Time until) {
    Run run(std::move(stream), until);
    run.goal = Goal::rewind;
    return run;
}

Time Run::choose_target(const Stream& stream, const CompiledStream& compiled) const {
    if (goal == Goal::refresh)
        return stream.query_time;
    if (goal == Goal::run && requested && *requested < stream.query_time)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE,
                       "stream " + quoted(name) + " has already run until " + time_text(stream.query_time),
                       "The clock only moves forward. phen_refresh recomputes the past.");
    const BatchSnapshot one_moment;
    return requested ? *requested : std::max(stream.query_time, newest_input_time(compiled));
}

bool Run::advance() {
    const ScopedContext batch_memory;
    Stream stream = open_stream(name, Access::run);
    // The caller's snapshot may be from before the wait for the stream's lock.
    const FreshSnapshot of_the_batch;
    Suspender suspender(is_scheduled);
    if (batches == 0 || stream.on_error == OnError::stop)
        suspender.wake(stream);
    bool has_more = false;
    const auto attempt_batch = [&] { naming_culprit(stream, [&] { has_more = try_batch(stream); }); };
    // Stored state of the first format must be converted for all definitions at once.
    if (stream.on_error == OnError::stop || stream.format != stored_format) {
        attempt_batch();
        return has_more;
    }
    for (const Run before = *this;; *this = before) {
        try {
            in_subtransaction(attempt_batch);
            return has_more;
        } catch (const Failed& failure) {
            stream = open_stream(name, Access::run);
            if (stream.phenomena.at(failure.culprit).is_suspended())
                throw;
            suspender.suspend(stream, failure);
        }
    }
}

bool Run::try_batch(Stream& stream) {
    RepairQueue repairs(stream);
    bool has_more = false;
    {
        const ActingAs owner(stream.owner, stream.schemas);
        CachedStream cached = take_from_cache(stream);
        const CostTimer timer;
        if (!target) {
            target = choose_target(stream, cached.compiled);
            first_query_time = stream.query_time;
        }
        InexactRepairs inexact;
        const std::pair before{stream.query_time, counts.written};
        has_more = advance({stream, cached.compiled, repairs, counts, inexact, cached.quiet});
        timer.add_to(counts.costs, stream);
        if (before != std::pair{stream.query_time, counts.written})
            call_after_batch(stream);
        inexact.report_once(stream, goal == Goal::rewind);
        put_in_cache(stream, std::move(cached));
    }
    repairs.store();
    ++batches;
    log(stream, repairs, !has_more);
    if (has_more)
        show_progress(stream, repairs);
    return has_more;
}

bool Run::advance(const Workplace& work) {
    Stream& stream = work.stream;
    const std::optional<Time> refresh_from = goal == Goal::refresh && !is_queued ? requested : std::nullopt;
    if (stream.format != stored_format)
        convert_from_format1(work, refresh_from == distant_past);
    const bool is_everyone_due = survey_inputs(work, refresh_from);
    if (refresh_from && stream.has_run())
        queue_refresh(work, *refresh_from);
    note_missed(stream, refresh_from.value_or(open_end));
    catch_up(work);
    review_definitions(work);
    is_queued = is_queued || goal == Goal::refresh;

    bool is_repaired = work_on_repairs(work, repair_batcher);
    if (is_repaired && goal == Goal::rewind && !std::exchange(is_queued, true)) {
        set_clock_back(work, target.value_or(open_end));
        note_missed(stream, stream.window_start);
        is_repaired = work_on_repairs(work, repair_batcher);
    }
    if (is_repaired)
        note_caught_up(stream);
    if (!is_repaired || goal != Goal::run) {
        if (is_everyone_due)
            make_everyone_due(stream);
        return !is_repaired;
    }
    // Another run may have gone further between two batches of this one.
    if (const Time until = std::max(target.value_or(distant_past), stream.query_time); until != distant_past)
        recognise(work, until, is_everyone_due);
    apply_retention(work, is_scheduled);
    return stream.query_time < target;
}

void Run::recognise(const Workplace& work, Time until, bool is_everyone_due) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    std::map<std::size_t, DayCounter> left_behind;
    std::int64_t written = 0;
    Time reached = until;
    with_retries(work, batcher, [&](BatchContext& context) {
        Scan scan = scan_of_all_divisions(plan, stream.window_start, until, until);
        scan.moves_clock = true;
        Recognition recognition(context, is_everyone_due, &work.quiet);
        Reading reading = batcher.read(context, scan, stream.query_time, &recognition);
        written = recognition.write(scan.until);
        counts.read += reading.rows;
        counts.costs.add(recognition.costs.numbers());
        left_behind = std::move(reading.left_behind);
        reached = scan.until;
    });
    counts.written += written;

    const Time old_window_start = std::exchange(stream.window_start, stream.window_start_after(reached));
    if (std::exchange(stream.query_time, reached) != reached || stream.window_start != old_window_start ||
        written > 0)
        store_clock(stream);
    note_left_behind(stream, work.compiled, old_window_start, left_behind);
}

void Run::log(const Stream& stream, const RepairQueue& repairs, bool is_finished) {
    const bool is_idle = stream.query_time == first_query_time && goal == Goal::run && is_finished &&
                         log_id == 0 && counts.written + counts.late + counts.skipped == 0;
    if (is_idle)
        return;
    const bool is_new = log_id == 0;
    const Repair* repair = repairs.is_empty() ? nullptr : &repairs.front();
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.run
           VALUES (coalesce(nullif($1, 0), nextval('phen_catalog.run_id_seq')), $2, $3, clock_timestamp(), $4,
                   pg_backend_pid(), $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)
           ON CONFLICT (stream_id, id) DO UPDATE
           SET (updated_at, is_finished, query_time, batches, rows_read, rows_skipped, rows_late, rows_written,
                repair, repaired_until, costs) =
               (excluded.updated_at, $4, $6, $8, $9, $10, $11, $12, $13, $14, $15)
           RETURNING id)",
        {sql_integer(log_id), sql_integer(stream.id), sql_time(started_at), sql_flag(is_finished),
         sql_time_or_null(first_query_time), sql_time_or_null(stream.query_time),
         sql_time_or_null(target.value_or(open_end)), sql_integer(batches), sql_integer(counts.read),
         sql_integer(counts.skipped), sql_integer(counts.late), sql_integer(counts.written),
         repair != nullptr ? sql_text(cause_name(repair->cause)) : sql_null(TEXTOID),
         sql_time_or_null(repair != nullptr ? repair->read_until : distant_past),
         sql_integers(counts.costs.numbers())},
        [&](const SqlRow& row) { log_id = row.integer(0); });
    if (is_new)
        execute_on_catalogue(R"(DELETE FROM phen_catalog.run WHERE stream_id = $1 AND id <= (
                                    SELECT id FROM phen_catalog.run WHERE stream_id = $1
                                    ORDER BY id DESC OFFSET $2 LIMIT 1))",
                             {sql_integer(stream.id), sql_integer(runs_kept)});
}

void Run::show_progress(const Stream& stream, const RepairQueue& repairs) {
    const Time now = GetCurrentTimestamp();
    if (now - last_shown_at < time_between_notices)
        return;
    last_shown_at = now;
    std::string progress = " has reached " + time_text(stream.query_time) + " on its way to " +
                           time_text(target.value_or(open_end));
    if (!repairs.is_empty()) {
        const Repair& repair = repairs.front();
        progress = " is being repaired (" + std::string(cause_name(repair.cause)) + ")";
        if (repair.read_until != distant_past)
            progress += ", and has reached " + time_text(repair.read_until) + " on its way to " +
                        time_text(stream.query_time);
    }
    report(NOTICE, "stream " + quoted(name) + progress + ", after " + std::to_string(counts.read) + " rows");
}

} // namespace phen

#include "language/names.hpp"

#include "postgres/batch/static_changes.hpp"
#include "postgres/run/purges.hpp"
#include "postgres/run/repairs.hpp"
#include "postgres/run/run.hpp"
#include "postgres/server/heap.hpp"
#include "postgres/server/subtransaction.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

constexpr std::int64_t runs_kept = 100;
constexpr Duration time_between_notices = 5 * USECS_PER_SEC;

struct Batch {
    Time until;
    std::int64_t read;
    std::int64_t written;
    std::map<std::size_t, Time> oldest;
};

Batch run_batch(BatchContext& context, Batcher& batcher, Time until, bool is_everyone_due) {
    Scan scan = scan_of_all_divisions(context.plan, context.stream.window_start, until, until);
    Recognition recognition(context, is_everyone_due);
    const Reading reading = batcher.read(context, scan, context.stream.query_time, &recognition);
    return {scan.until, reading.rows, recognition.write(scan.until), reading.oldest};
}

// Gives nothing if it ran out of memory and a smaller batch may not. The context is then unfit for use.
std::optional<Batch> try_batch(BatchContext& context, Batcher& batcher, Time until, bool is_everyone_due) {
    std::optional<Batch> batch;
    try {
        in_subtransaction([&] { batch = run_batch(context, batcher, until, is_everyone_due); });
    } catch (const HeapLimitReached&) {
        if (!batcher.shrink())
            throw;
    } catch (const ServerError& error) { // which is how a parallel worker's failure comes
        if (error.data->sqlerrcode != ERRCODE_OUT_OF_MEMORY || !batcher.shrink())
            throw;
    }
    return batch;
}

} // namespace

Run::Run(std::string stream, std::optional<Time> until)
    : name(std::move(stream)), requested(until), started_at(GetCurrentTimestamp()),
      last_shown_at(started_at) {}

Run Run::refresh(std::string stream, Time from) {
    Run run(std::move(stream), std::nullopt);
    run.refresh_from = from;
    return run;
}

Time Run::choose_target(const Stream& stream, const CompiledStream& compiled) const {
    if (refresh_from)
        return stream.query_time;
    if (requested && *requested < stream.query_time)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE,
                       "stream " + quoted(name) + " has already run until " + time_text(stream.query_time),
                       "The clock only moves forward. phen_refresh recomputes the past.");
    return requested ? *requested : std::max(stream.query_time, newest_input_time(compiled));
}

bool Run::advance() {
    const ScopedContext batch_memory;
    Stream stream = open_stream(name, Access::run);
    {
        const ActingAs owner(stream.owner, stream.schemas);
        const CompiledStream compiled = compile_stream(stream);
        std::optional<BatchContext> context(std::in_place, stream, compiled);
        if (!target) {
            target = choose_target(stream, compiled);
            first_query_time = stream.query_time;
        }
        repair_past(*context, refresh_from, counts);
        // Another run may have gone further between two batches of this one.
        if (const Time until = std::max(*target, stream.query_time); until != distant_past && !refresh_from)
            recognise(context, until);
    }
    ++batches;
    const bool has_more = stream.query_time < *target;
    log(stream, !has_more);
    if (has_more)
        show_progress(stream);
    return has_more;
}

void Run::recognise(std::optional<BatchContext>& context, Time until) {
    Stream& stream = context->stream;
    const CompiledStream& compiled = context->compiled;
    const bool is_everyone_due = have_static_inputs_changed(stream, compiled);
    std::optional<Batch> batch;
    // What evaluation needs cannot be told from the rows, so a batch that runs out of memory is tried again
    // smaller.
    while (!(batch = try_batch(*context, batcher, until, is_everyone_due)))
        context.emplace(stream, compiled);
    counts.read += batch->read;
    counts.written += batch->written;

    const Time window_start = stream.window_start_after(batch->until);
    if (batch->until == stream.query_time && window_start == stream.window_start &&
        batch->written + counts.late == 0)
        return;
    stream.query_time = batch->until;
    stream.window_start = window_start;
    store_clock(stream);
    note_oldest_rows(stream, compiled, batch->oldest);
}

void Run::log(const Stream& stream, bool is_finished) {
    const bool is_idle = stream.query_time == first_query_time && !refresh_from &&
                         counts.written + counts.late + counts.skipped == 0;
    if (is_idle)
        return;
    const bool is_new = log_id == 0;
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.run
           VALUES (coalesce(nullif($1, 0), nextval('phen_catalog.run_id_seq')), $2, $3, clock_timestamp(), $4,
                   pg_backend_pid(), $5, $6, $7, $8, $9, $10, $11, $12)
           ON CONFLICT (stream_id, id) DO UPDATE
           SET (updated_at, is_finished, query_time, batches, rows_read, rows_skipped, rows_late, rows_written) =
               (excluded.updated_at, $4, $6, $8, $9, $10, $11, $12)
           RETURNING id)",
        {sql_integer(log_id), sql_integer(stream.id), sql_time(started_at),
         SqlValue{BOOLOID, BoolGetDatum(is_finished)}, sql_time_or_null(first_query_time),
         sql_time_or_null(stream.query_time), sql_time_or_null(target.value_or(open_end)),
         sql_integer(batches), sql_integer(counts.read), sql_integer(counts.skipped),
         sql_integer(counts.late), sql_integer(counts.written)},
        [&](const SqlRow& row) { log_id = row.integer(0); });
    if (is_new)
        execute_on_catalogue(R"(DELETE FROM phen_catalog.run WHERE stream_id = $1 AND id <= (
                                    SELECT id FROM phen_catalog.run WHERE stream_id = $1
                                    ORDER BY id DESC OFFSET $2 LIMIT 1))",
                             {sql_integer(stream.id), sql_integer(runs_kept)});
}

void Run::show_progress(const Stream& stream) {
    const Time now = GetCurrentTimestamp();
    if (now - last_shown_at < time_between_notices)
        return;
    last_shown_at = now;
    report(NOTICE, "stream " + quoted(name) + " has reached " + time_text(stream.query_time) +
                       " on its way to " + time_text(target.value_or(open_end)) + ", after " +
                       std::to_string(counts.read) + " rows");
}

} // namespace phen

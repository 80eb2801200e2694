#include "language/names.hpp"

#include "postgres/purges.hpp"
#include "postgres/repairs.hpp"
#include "postgres/run.hpp"
#include "postgres/static_changes.hpp"
#include "postgres/times.hpp"

namespace phen {
namespace {

constexpr std::int64_t runs_kept = 100;
constexpr Duration time_between_notices = 5 * USECS_PER_SEC;

} // namespace

Run::Run(std::string stream, std::optional<Time> until)
    : name(std::move(stream)), requested(until), started_at(GetCurrentTimestamp()),
      last_shown_at(started_at) {}

Run Run::refresh(std::string stream, Time from) {
    Run run(std::move(stream), std::nullopt);
    run.refresh_from = from;
    return run;
}

Time Run::choose_target(const Program& program) const {
    const Stream& stream = program.stream;
    if (refresh_from)
        return stream.query_time;
    if (requested && *requested < stream.query_time)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE,
                       "stream " + quoted(name) + " has already run until " + time_text(stream.query_time),
                       "The clock only moves forward. phen_refresh recomputes the past.");
    return requested ? *requested : std::max(stream.query_time, newest_input_time(program));
}

bool Run::advance() {
    const ScopedContext batch_memory;
    Stream stream = open_stream(name, Access::change);
    {
        const ActingAs owner(stream.owner, stream.schemas);
        Program program(stream);
        if (!target) {
            target = choose_target(program);
            first_query_time = stream.query_time;
        }
        repair_past(program, refresh_from, counts);
        // Another run may have gone further between two batches of this one.
        if (const Time until = std::max(*target, stream.query_time); until != distant_past && !refresh_from)
            recognise(program, until);
    }
    ++batches;
    const bool has_more = stream.query_time < *target;
    log(stream, !has_more);
    if (has_more)
        show_progress(stream);
    return has_more;
}

void Run::recognise(Program& program, Time until) {
    Stream& stream = program.stream;
    Scan scan{{}, stream.window_start, until, until, std::nullopt};
    for (const Division& division : program.plan.divisions)
        scan.divisions.push_back(&division);
    Recognition recognition(program, have_static_inputs_changed(program));
    const Reading reading = batcher.read(program, scan, stream.query_time, &recognition);
    const std::int64_t written = recognition.write(scan.until);
    counts.read += reading.rows;
    counts.written += written;

    const Query query{scan.until, stream.window_start_after(scan.until)};
    if (query.now == stream.query_time && query.window_start == stream.window_start && written == 0 &&
        counts.late == 0)
        return;
    stream.query_time = query.now;
    stream.window_start = query.window_start;
    store_clock(stream);
    note_oldest_rows(program, reading.oldest);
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

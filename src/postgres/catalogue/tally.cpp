#include "postgres/catalogue/tally.hpp"

namespace phen {
namespace {

void store_days(const char* sql, std::int64_t id, const DayCounts& counts) {
    for (const auto& [day, count] : counts)
        execute_on_catalogue(sql, {sql_integer(id), sql_time(day), sql_integer(count.rows),
                                   sql_time_or_null(count.ends.start), sql_time_or_null(count.ends.end)});
}

} // namespace

void DayCounter::turn_to(Time end) {
    if (day.start < day.end)
        finished[day.start].add(current);
    current = {};
    day = {start_of_day(end), next_midnight(end)};
}

void DayCounter::add(const DayCounts& more) {
    for (const auto& [start, count] : more)
        finished[start].add(count);
}

const DayCounts& DayCounter::counts() {
    turn_to(open_end);
    day = {open_end, distant_past};
    return finished;
}

DayCounts count_days(const InputView& view, Time from, Time before) {
    DayCounter counter;
    view.visit_ends(from, before, [&](Time end) { counter.add(end); });
    return counter.counts();
}

std::int64_t count_across(const InputView& view, Time time) {
    if (!view.times.is_interval())
        return 0;
    const Filter rows = view.touching(time, earlier_by(time, 1));
    std::int64_t count = 0;
    const BatchSnapshot one_moment;
    execute("SELECT " + view.time_list() + " FROM " + view.name + " WHERE " + rows.sql, rows.arguments,
            [&](const SqlRow& row) {
                const std::optional<Span> times = view.times_of(row);
                count += times && times->start < time && time <= times->end ? 1 : 0;
            });
    return count;
}

std::map<Time, TalliedDay> Tally::days(Time from) const {
    std::map<Time, TalliedDay> found;
    execute_on_catalogue("SELECT day, present, first_end, last_end, once_read, crossed_at, rows_across "
                         "FROM phen_catalog.input_day WHERE input_id = $1 AND day >= $2",
                         {sql_integer(id), sql_time(start_of_day(from))}, [&](const SqlRow& row) {
                             found[row.time(0, 0)] = {
                                 {row.integer(1), {row.time(2, open_end), row.time(3, distant_past)}},
                                 row.integer(4),
                                 row.time(5, distant_past),
                                 row.integer(6)};
                         });
    return found;
}

std::optional<Time> Tally::first_end() const {
    std::optional<Time> first;
    execute_on_catalogue(R"(SELECT first_end FROM phen_catalog.input_day
                            WHERE input_id = $1 AND present > 0 AND first_end IS NOT NULL ORDER BY day LIMIT 1)",
                         {sql_integer(id)}, [&](const SqlRow& row) { first = row.time(0, 0); });
    return first;
}

void Tally::add_read(const DayCounts& counts) const {
    store_days(R"(INSERT INTO phen_catalog.input_day AS d VALUES ($1, $2, $3, $3, $4, $5)
                  ON CONFLICT (input_id, day) DO UPDATE
                  SET (present, once_read, first_end, last_end) =
                      (d.present + $3, d.once_read + $3, least(d.first_end, $4), greatest(d.last_end, $5)))",
               id, counts);
}

void Tally::add_changes(const DayCounts& counts) const {
    store_days(
        R"(INSERT INTO phen_catalog.input_day AS d VALUES ($1, $2, greatest($3, 0), greatest($3, 0), $4, $5)
                  ON CONFLICT (input_id, day) DO UPDATE
                  SET (present, once_read, last_end) =
                      (greatest(d.present + $3, 0), greatest(d.once_read, d.present + $3), greatest(d.last_end, $5)))",
        id, counts);
}

void Tally::note_missing(Time day, std::int64_t rows) const {
    execute_on_catalogue(R"(INSERT INTO phen_catalog.input_day AS d VALUES ($1, $2, 0, $3)
                            ON CONFLICT (input_id, day) DO UPDATE SET once_read = greatest(d.once_read, d.present + $3))",
                         {sql_integer(id), sql_time(day), sql_integer(rows)});
}

void Tally::note_crossing(Time time, std::int64_t rows) const {
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.input_day VALUES ($1, $2, 0, 0, NULL, NULL, $3, $4)
                            ON CONFLICT (input_id, day) DO UPDATE SET (crossed_at, rows_across) = ($3, $4))",
        {sql_integer(id), sql_time(start_of_day(time - 1)), sql_time(time), sql_integer(rows)});
}

void Tally::replace(Time from, Time before, const DayCounts& counts) const {
    execute_on_catalogue(R"(UPDATE phen_catalog.input_day SET (present, first_end, last_end) = (0, NULL, NULL)
                            WHERE input_id = $1 AND day >= $2 AND day < $3 AND last_end IS NOT NULL)",
                         {sql_integer(id), sql_time(start_of_day(from)), sql_time(before)});
    store_days(R"(INSERT INTO phen_catalog.input_day AS d VALUES ($1, $2, $3, $3, $4, $5)
                  ON CONFLICT (input_id, day) DO UPDATE
                  SET (present, once_read, first_end, last_end) = ($3, greatest(d.once_read, $3), $4, $5))",
               id, counts);
}

void Tally::forget(Time from, Time before) const {
    execute_on_catalogue("DELETE FROM phen_catalog.input_day WHERE input_id = $1 AND day >= $2 AND day < $3",
                         {sql_integer(id), sql_time(from), sql_time(before)});
}

DayCounts Tally::deletions() const {
    DayCounts found;
    execute_on_catalogue(
        "SELECT day, deleted, last_end FROM phen_catalog.deletion WHERE input_id = $1", {sql_integer(id)},
        [&](const SqlRow& row) { found[row.time(0, 0)] = {row.integer(1), {open_end, row.time(2, 0)}}; });
    return found;
}

void Tally::add_deletion(std::int64_t rows, Time last_end) const {
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.deletion AS d VALUES ($1, $2, $3, $4)
                            ON CONFLICT (input_id, day) DO UPDATE
                            SET (deleted, last_end) = (d.deleted + $3, greatest(d.last_end, $4)))",
        {sql_integer(id), sql_time(start_of_day(last_end)), sql_integer(rows), sql_time(last_end)});
}

void Tally::forget_deletions_before(Time time) const {
    execute_on_catalogue("DELETE FROM phen_catalog.deletion WHERE input_id = $1 AND last_end < $2",
                         {sql_integer(id), sql_time(time)});
}

} // namespace phen

#include "load/database/store.hpp"

#include "load/values/text.hpp"

namespace phen::load {
namespace {

const std::string lines_kept = std::to_string(Skipped::lines_kept);

// `positions` has no unique key to settle a race, so loaders take turns until they commit.
void wait_for_other_loaders(Connection& connection, const Stream& stream) {
    constexpr std::int32_t lock_class = 0x7068656E; // "phen"
    connection.execute("SELECT pg_catalog.pg_advisory_xact_lock($1, $2::pg_catalog.regclass::oid::integer)",
                       {std::to_string(lock_class), stream.positions});
}

// Fills what is unknown and overwrites nothing, so users' corrections survive a reload.
std::int64_t store_vessels(Connection& connection, const Stream& stream) {
    std::vector<std::string> firsts;
    std::vector<std::string> assignments;
    std::vector<std::string> gaps;
    for (const std::string& column : stream.vessel_columns) {
        const std::string first =
            "(array_agg(" + column + " ORDER BY line) FILTER (WHERE " + column + " <> ''))[1]";
        firsts.push_back((connection.stores_utf8() ? "normalize(" + first + ")" : first) + " AS " + column);
        assignments.push_back(column + " = coalesce(v." + column + ", heard." + column + ")");
        gaps.push_back("v." + column + " IS NULL AND heard." + column + " IS NOT NULL");
    }
    const std::string columns = joined(stream.vessel_columns, ", ");
    const std::string heard = "(SELECT mmsi" + stream.mmsi_cast + ", " + joined(firsts, ", ") +
                              " FROM pg_temp.phen_staged WHERE coalesce(" + columns +
                              ") IS NOT NULL GROUP BY mmsi) heard";
    const Result completed =
        connection.execute("UPDATE " + stream.vessels + " v SET " + joined(assignments, ", ") + " FROM " +
                           heard + " WHERE v.mmsi = heard.mmsi AND (" + joined(gaps, " OR ") + ")");
    // Sorting after the fence ends the search before the first row is added to what it searches.
    const Result added = connection.execute(
        "INSERT INTO " + stream.vessels + " (mmsi, " + columns + ") SELECT * FROM (SELECT * FROM " + heard +
        " WHERE NOT EXISTS (SELECT FROM " + stream.vessels +
        " v WHERE v.mmsi = heard.mmsi) OFFSET 0) new ORDER BY " + columns);
    return completed.rows_changed() + added.rows_changed();
}

bool overlaps_stored_rows(Connection& connection, const Stream& stream, const Staged& staged) {
    using std::chrono::seconds;
    const auto earliest = std::chrono::floor<seconds>(staged.earliest).time_since_epoch().count();
    const auto latest = std::chrono::ceil<seconds>(staged.latest).time_since_epoch().count();
    // min() rather than EXISTS, for which the planner would hope to be lucky with a sequential scan.
    return connection
               .execute(
                   "SELECT FROM " + stream.positions +
                       " WHERE ts BETWEEN to_timestamp($1) AND to_timestamp($2) HAVING min(ts) IS NOT NULL",
                   {std::to_string(earliest), std::to_string(latest)})
               .rows() > 0;
}

Skipped discard_stored_rows(Connection& connection, const Stream& stream) {
    connection.execute("ANALYZE pg_temp.phen_staged (mmsi, ts)");
    const Result found =
        connection.execute("WITH stored AS (DELETE FROM pg_temp.phen_staged s WHERE EXISTS (SELECT FROM " +
                           stream.positions + " p WHERE p.mmsi = s.mmsi" + stream.mmsi_cast +
                           " AND p.ts = s.ts) RETURNING line)"
                           " SELECT line, (SELECT count(*) FROM stored) FROM stored ORDER BY line LIMIT " +
                           lines_kept);
    Skipped skipped;
    for (int row = 0; row < found.rows(); ++row) {
        skipped.first_lines.push_back(found.integer(row, 0));
        skipped.count = found.integer(row, 1);
    }
    return skipped;
}

// In time order, which is how the stream reads them.
std::int64_t insert_first_rows(Connection& connection, const Stream& stream) {
    const std::string columns = joined(stream.position_columns, ", ");
    return connection
        .execute("INSERT INTO " + stream.positions + " (" + columns + ") SELECT DISTINCT ON (ts, mmsi) " +
                 columns + " FROM pg_temp.phen_staged WHERE ts IS NOT NULL ORDER BY ts, mmsi, line")
        .rows_changed();
}

// Files that repeat rows mostly do so from the start, so this sorts ever longer beginnings.
std::vector<std::int64_t> first_repeated_lines(Connection& connection, const Staged& staged,
                                               std::int64_t count) {
    constexpr std::int64_t growth = 32;
    for (std::int64_t limit = 32'768;; limit *= growth) {
        const Result found = connection.execute(
            "SELECT line FROM (SELECT line, row_number() OVER (PARTITION BY ts, mmsi ORDER BY line) AS place"
            " FROM pg_temp.phen_staged WHERE ts IS NOT NULL AND line <= $1) numbered"
            " WHERE place > 1 ORDER BY line LIMIT " +
                lines_kept,
            {std::to_string(limit)});
        if (found.rows() < std::min<std::int64_t>(count, Skipped::lines_kept) && limit < staged.last_line)
            continue;
        std::vector<std::int64_t> lines;
        lines.reserve(found.rows());
        for (int row = 0; row < found.rows(); ++row)
            lines.push_back(found.integer(row, 0));
        return lines;
    }
}

void store_positions(Connection& connection, const Stream& stream, const Staged& staged, Tally& tally) {
    if (overlaps_stored_rows(connection, stream, staged))
        tally[Reason::already_stored] = discard_stored_rows(connection, stream);
    const std::int64_t fresh = staged.fixes - tally[Reason::already_stored].count;
    tally.loaded = insert_first_rows(connection, stream);
    if (tally.loaded == fresh)
        return;
    // A trigger of the user's may also drop rows, and those are no duplicates.
    std::vector<std::int64_t> lines = first_repeated_lines(connection, staged, fresh - tally.loaded);
    if (!lines.empty())
        tally[Reason::repeated] = {fresh - tally.loaded, std::move(lines)};
}

} // namespace

void begin_load(Connection& connection) {
    // Each statement must see what the loader before has committed. UTC is for adopted tables whose times
    // have no zone.
    connection.execute(
        "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL TimeZone = 'UTC'; SET LOCAL jit = off;"
        " SELECT set_config(name, greatest(setting::integer, 65536)::text, true)"
        " FROM pg_catalog.pg_settings WHERE name = 'work_mem'");
}

void store(Connection& connection, const Stream& stream, const Staged& staged, Tally& tally) {
    wait_for_other_loaders(connection, stream);
    if (staged.has_vessels && stream.vessel_columns.empty())
        tally.notes.push_back("names and types are not stored, as " + stream.vessels + " cannot take them");
    else if (staged.has_vessels)
        tally.vessels = store_vessels(connection, stream);
    if (staged.fixes > 0)
        store_positions(connection, stream, staged, tally);
    connection.execute("DROP TABLE pg_temp.phen_staged");
}

} // namespace phen::load

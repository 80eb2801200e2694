#include "load/database/store.hpp"

#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

const std::string lines_kept = std::to_string(Skipped::lines_kept);

// `positions` has no unique key to settle a race, so loaders take turns until they commit.
void wait_for_other_loaders(Connection& connection, const Stream& stream) {
    constexpr std::int32_t lock_class = 0x7068656E; // "phen"
    connection.execute("SELECT pg_catalog.pg_advisory_xact_lock($1, $2::pg_catalog.regclass::oid::integer)",
                       {std::to_string(lock_class), stream.positions});
}

struct ParticularColumn {
    const char* name;
    bool is_text;
};

// In the order of Particular.
constexpr std::array<ParticularColumn, ParticularSet().size()> particular_columns{{{"name", true},
                                                                                   {"type", true},
                                                                                   {"imo", false},
                                                                                   {"call_sign", true},
                                                                                   {"length", false},
                                                                                   {"beam", false},
                                                                                   {"gear", true}}};

std::string normalised(const Connection& connection, const std::string& text) {
    return connection.stores_utf8() ? "normalize(" + text + ")" : text;
}

bool has_column(const std::vector<std::string>& columns, const char* name) {
    return std::ranges::count(columns, name) > 0;
}

// Fills what is unknown and overwrites nothing, so users' corrections survive a reload.
std::int64_t store_vessels(Connection& connection, const Stream& stream, ParticularSet staged) {
    std::vector<std::string> names;
    std::vector<std::string> firsts;
    std::vector<std::string> assignments;
    std::vector<std::string> gaps;
    for (std::size_t i = 0; i < staged.size(); ++i) {
        if (!staged[i] || !has_column(stream.vessel_columns, particular_columns[i].name))
            continue;
        const std::string column = names.emplace_back(particular_columns[i].name);
        const std::string first =
            "(array_agg(" + column + " ORDER BY place) FILTER (WHERE " + column + " IS NOT NULL))[1]";
        firsts.push_back((particular_columns[i].is_text ? normalised(connection, first) : first) + " AS " +
                         column);
        assignments.push_back(column + " = coalesce(v." + column + ", heard." + column + ")");
        gaps.push_back("v." + column + " IS NULL AND heard." + column + " IS NOT NULL");
    }
    if (names.empty())
        return 0;
    const std::string columns = joined(names, ", ");
    const std::string heard = "(SELECT mmsi, " + joined(firsts, ", ") + " FROM pg_temp.phen_staged WHERE " +
                              joined(names, " IS NOT NULL OR ") + " IS NOT NULL GROUP BY mmsi) heard";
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

// Keeps a declaration if it differs from the vessel's one before.
std::int64_t store_declarations(Connection& connection, const Stream& stream, bool is_live) {
    const std::string declared =
        "SELECT DISTINCT ON (mmsi, ts) mmsi, ts, draught, CASE WHEN octet_length(destination) > "
        "length(destination) THEN " +
        normalised(connection, "destination") +
        " ELSE destination END AS destination FROM pg_temp.phen_staged"
        " WHERE ts IS NOT NULL AND (draught IS NOT NULL OR destination IS NOT NULL) ORDER BY mmsi, ts, place";
    const std::string compared =
        "SELECT *, lag(ts) OVER w IS NULL AS is_first,"
        " (draught, destination) IS DISTINCT FROM (lag(draught) OVER w, lag(destination) OVER w) AS is_change"
        " FROM (" +
        declared + ") declared WINDOW w AS (PARTITION BY mmsi ORDER BY ts)";
    const std::string repeats_stored =
        "is_first AND (draught, destination) IS NOT DISTINCT FROM (SELECT (d.draught, d.destination) FROM " +
        stream.declarations + " d WHERE d.mmsi = s.mmsi AND d.ts <= s.ts ORDER BY d.ts DESC LIMIT 1)";
    return connection
        .execute("INSERT INTO " + stream.declarations +
                 " (mmsi, ts, draught, destination)"
                 " SELECT mmsi, ts, draught, destination FROM (" +
                 compared + ") s WHERE is_change" + (is_live ? " AND NOT (" + repeats_stored + ")" : "") +
                 " ON CONFLICT DO NOTHING")
        .rows_changed();
}

void note_what_has_no_column(const Stream& stream, const Staged& staged, Tally& tally) {
    std::vector<std::string> lacking;
    for (std::size_t i = 0; i < staged.particulars.size(); ++i)
        if (staged.particulars[i] && !has_column(stream.vessel_columns, particular_columns[i].name))
            lacking.push_back(std::string("vessels.") + particular_columns[i].name);
    if (staged.has_statuses && !has_column(stream.position_columns, "nav_status"))
        lacking.emplace_back("positions.nav_status");
    if (staged.has_declarations && stream.declarations.empty())
        lacking.emplace_back("declarations");
    if (!lacking.empty())
        tally.note("not stored, as the stream lacks them or they cannot be written: " +
                   joined(lacking, ", "));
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

Skipped discard_stored_rows(Connection& connection, const Stream& stream, const Staged& staged) {
    // A few rows are looked up one by one in any case, and a live feed would rewrite the statistics each
    // second.
    constexpr std::int64_t fewest_to_analyse = 5000;
    if (staged.rows >= fewest_to_analyse)
        connection.execute("ANALYZE pg_temp.phen_staged (mmsi, ts)");
    const Result found = connection.execute(
        "WITH stored AS (DELETE FROM pg_temp.phen_staged s WHERE geom IS NOT NULL AND EXISTS (SELECT FROM " +
        stream.positions +
        " p WHERE p.mmsi = s.mmsi AND p.ts = s.ts) RETURNING line)"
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
                 columns + " FROM pg_temp.phen_staged WHERE geom IS NOT NULL ORDER BY ts, mmsi, place")
        .rows_changed();
}

// Files that repeat rows mostly do so from the start, so this sorts ever longer beginnings.
std::vector<std::int64_t> first_repeated_lines(Connection& connection, const Staged& staged,
                                               std::int64_t count) {
    constexpr std::int64_t growth = 32;
    for (std::int64_t limit = 32'768;; limit *= growth) {
        const Result found = connection.execute(
            "SELECT line FROM (SELECT line, row_number() OVER (PARTITION BY ts, mmsi ORDER BY place) AS turn"
            " FROM pg_temp.phen_staged WHERE geom IS NOT NULL AND place <= $1) numbered"
            " WHERE turn > 1 ORDER BY line LIMIT " +
                lines_kept,
            {std::to_string(limit)});
        if (found.rows() < std::min<std::int64_t>(count, Skipped::lines_kept) && limit < staged.rows)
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
        tally[Reason::already_stored] = discard_stored_rows(connection, stream, staged);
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

void store(Connection& connection, const Stream& stream, const Staged& staged, bool is_live, Tally& tally) {
    wait_for_other_loaders(connection, stream);
    note_what_has_no_column(stream, staged, tally);
    tally.vessels = store_vessels(connection, stream, staged.particulars);
    if (staged.has_declarations && !stream.declarations.empty())
        tally.declarations = store_declarations(connection, stream, is_live);
    if (staged.fixes > 0)
        store_positions(connection, stream, staged, tally);
}

} // namespace phen::load

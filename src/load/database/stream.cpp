#include "load/database/stream.hpp"

#include "load/error.hpp"
#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

std::vector<std::string> first_column(const Result& result) {
    std::vector<std::string> values;
    values.reserve(result.rows());
    for (int row = 0; row < result.rows(); ++row)
        values.push_back(result.text(row, 0));
    return values;
}

// A view over a user's table may stand in a constant for a column that the table lacks.
std::vector<std::string> writable_columns(Connection& connection, const std::string& relation,
                                          const char* among) {
    const Result found = connection.execute(
        "SELECT attname FROM pg_catalog.pg_attribute"
        " WHERE attrelid = pg_catalog.to_regclass($1) AND attname = ANY ($2::name[]) AND attgenerated = ''"
        " AND pg_catalog.pg_column_is_updatable(attrelid, attnum, true) ORDER BY attnum",
        {relation, among});
    return first_column(found);
}

// Streams of 0.1.0 and adopted tables lack these columns, or have namesakes of other types, and a role that
// was set up to load may have no rights to them. Such a file must still load.
std::vector<std::string> optional_columns(Connection& connection, const std::string& relation,
                                          const char* numbers, const char* texts, bool needs_update) {
    const Result found = connection.execute(
        "SELECT attname FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type t ON t.oid = atttypid"
        " WHERE attrelid = pg_catalog.to_regclass($1) AND attgenerated = ''"
        " AND (attname = ANY ($2::name[]) AND typcategory = 'N' OR attname = ANY ($3::name[]) AND "
        "typcategory = 'S')"
        " AND pg_catalog.pg_column_is_updatable(attrelid, attnum, true)"
        " AND pg_catalog.has_column_privilege(attrelid, attnum, 'SELECT')"
        " AND pg_catalog.has_column_privilege(attrelid, attnum, 'INSERT')"
        " AND (NOT $4 OR pg_catalog.has_column_privilege(attrelid, attnum, 'UPDATE')) ORDER BY attnum",
        {relation, numbers, texts, needs_update ? "true" : "false"});
    return first_column(found);
}

bool names_vessels_by_text(Connection& connection, const std::string& relation) {
    const Result found = connection.execute(
        "SELECT FROM pg_catalog.pg_attribute JOIN pg_catalog.pg_type t ON t.oid = atttypid"
        " WHERE attrelid = pg_catalog.to_regclass($1) AND attname = 'mmsi' AND typcategory = 'S'",
        {relation});
    return found.rows() > 0;
}

} // namespace

Stream find_stream(Connection& connection, const std::string& name) {
    const std::string schema = connection.identifier(name);
    Stream stream{schema + ".positions", schema + ".vessels", schema + ".declarations", {}, {}, false};
    if (connection.execute("SELECT WHERE pg_catalog.to_regclass($1) IS NOT NULL", {stream.positions})
            .rows() == 0)
        throw DatabaseError("there is no stream " + shown(name) +
                            " with a positions table in this database; phen_maritime_setup() makes one");
    stream.position_columns =
        writable_columns(connection, stream.positions, "{mmsi,ts,geom,sog,cog,heading}");
    stream.vessel_columns = writable_columns(connection, stream.vessels, "{name,type}");
    for (const char* const column : {"mmsi", "ts", "geom"})
        if (std::ranges::count(stream.position_columns, column) == 0)
            throw DatabaseError(stream.positions + " has no column " + shown(column) +
                                " that can be written");
    std::ranges::move(optional_columns(connection, stream.positions, "{nav_status}", "{}", false),
                      std::back_inserter(stream.position_columns));
    std::ranges::move(
        optional_columns(connection, stream.vessels, "{imo,length,beam}", "{call_sign,gear}", true),
        std::back_inserter(stream.vessel_columns));
    if (optional_columns(connection, stream.declarations, "{draught}", "{destination}", false).size() < 2)
        stream.declarations.clear();
    stream.has_text_keys = names_vessels_by_text(connection, stream.positions);
    return stream;
}

void run_stream(Connection& connection, const std::string& name) {
    // The extension need not be on the search path.
    const Result home = connection.execute(
        "SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension WHERE extname = 'phen'");
    connection.execute("CALL " + (home.rows() == 0 ? "" : home.text(0, 0) + ".") + "phen_run($1)", {name});
}

} // namespace phen::load

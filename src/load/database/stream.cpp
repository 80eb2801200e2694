#include "load/database/stream.hpp"

#include "load/error.hpp"
#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

// A view over a user's table may stand in a constant for a column that the table lacks.
std::vector<std::string> writable_columns(Connection& connection, const std::string& relation,
                                          const char* among) {
    const Result found = connection.execute(
        "SELECT attname FROM pg_catalog.pg_attribute"
        " WHERE attrelid = pg_catalog.to_regclass($1) AND attname = ANY ($2::name[]) AND attgenerated = ''"
        " AND pg_catalog.pg_column_is_updatable(attrelid, attnum, true) ORDER BY attnum",
        {relation, among});
    std::vector<std::string> names;
    names.reserve(found.rows());
    for (int row = 0; row < found.rows(); ++row)
        names.push_back(found.text(row, 0));
    return names;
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
    Stream stream{schema + ".positions", schema + ".vessels", {}, {}, {}};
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
    if (names_vessels_by_text(connection, stream.positions))
        stream.mmsi_cast = "::pg_catalog.text";
    return stream;
}

void run_stream(Connection& connection, const std::string& name) {
    // The extension need not be on the search path.
    const Result home = connection.execute(
        "SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension WHERE extname = 'phen'");
    connection.execute("CALL " + (home.rows() == 0 ? "" : home.text(0, 0) + ".") + "phen_run($1)", {name});
}

} // namespace phen::load

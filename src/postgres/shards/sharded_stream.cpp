#include "language/names.hpp"

#include "postgres/server/times.hpp"
#include "postgres/shards/sharded_stream.hpp"

extern "C" {
#include "access/xact.h"
}

namespace phen {
namespace {

std::string id_sequence(const Stream& stream) {
    return quote_name(stream.name) + "._detection_ids";
}

// Text is hashed by its bytes, and conditions compare it by the database's collation.
void require_same_locale(ShardConnection& shard) {
    constexpr const char* sql = "SELECT pg_encoding_to_char(encoding) || ' and ' || datcollate"
                                " FROM pg_database WHERE datname = current_database()";
    std::string here;
    execute(sql, {}, [&](const SqlRow& row) { here = row.text(0); });
    if (const std::string there = shard.value(sql).value_or(""); there != here)
        throw shard.error(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                          "its encoding and collation differ from the coordinator's", {},
                          "It has " + there + ", and the coordinator has " + here + ".");
}

} // namespace

bool is_sharded(const std::string& stream) {
    return execute_on_catalogue(R"(SELECT FROM phen_catalog.stream s
                                   JOIN phen_catalog.sharding h ON h.stream_id = s.id
                                   WHERE s.name = $1 AND s.anchor <> 0)",
                                {sql_text(stream)}) > 0;
}

std::optional<Sharding> find_sharding(const Stream& stream) {
    std::optional<Sharding> found;
    execute_on_catalogue(
        "SELECT name_on_shards, servers, leave_out FROM phen_catalog.sharding WHERE stream_id = $1",
        {sql_integer(stream.id)}, [&](const SqlRow& row) {
            if (row.text(0) != stream.name)
                throw SqlError(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                               "stream " + quoted(stream.name) + " is " + quoted(row.text(0)) +
                                   " on its shards",
                               "A sharded stream keeps its name, so rename its schema back.");
            found = Sharding{row.texts(1), row.texts(2)};
        });
    return found;
}

Sharding read_sharding(const Stream& stream) {
    if (std::optional<Sharding> sharding = find_sharding(stream))
        return std::move(*sharding);
    throw SqlError(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                   "stream " + quoted(stream.name) + " is not sharded", "Give phen_shard its servers.");
}

void store_sharding(const Stream& stream, const Sharding& sharding) {
    execute_on_catalogue(R"(INSERT INTO phen_catalog.sharding VALUES ($1, $2, $3, $4)
                            ON CONFLICT (stream_id) DO UPDATE SET (servers, leave_out) = ($3, $4))",
                         {sql_integer(stream.id), sql_text(stream.name), sql_texts(sharding.servers),
                          sql_texts(sharding.leave_out)});
}

void refuse_transaction_block(const Stream& stream) {
    if (IsTransactionBlock() || IsSubTransaction())
        throw SqlError(ERRCODE_ACTIVE_SQL_TRANSACTION,
                       "the shards of stream " + quoted(stream.name) +
                           " cannot be changed inside a transaction block",
                       "Send the call as a statement of its own.",
                       "A rollback could not undo what the shards have committed.");
}

// A part is known by its first id. That holds even if the coordinator rolled back after the shard committed.
bool has_part(ShardConnection& shard, const Stream& stream) {
    const std::optional<std::string> first_id =
        shard.value("SELECT seqmin FROM pg_sequence WHERE seqrelid = to_regclass(" +
                    sql_literal(id_sequence(stream)) + ")");
    if (first_id && *first_id != std::to_string(shard.number * ids_per_shard))
        throw shard.error(ERRCODE_DUPLICATE_OBJECT,
                          "its stream " + quoted(stream.name) + " was not made as shard " +
                              std::to_string(shard.number),
                          "Keep the servers in their first order, or drop that stream there.");
    return first_id.has_value();
}

void require_part(ShardConnection& shard, const Stream& stream) {
    if (!has_part(shard, stream))
        throw shard.error(ERRCODE_UNDEFINED_OBJECT, "stream " + quoted(stream.name) + " does not exist",
                          "Call phen_shard to make it again.");
}

static std::string flag_constant(bool flag) {
    return flag ? "true" : "false";
}

void ensure_part(ShardConnection& shard, const Stream& stream) {
    const std::string name = text_constant(stream.name);
    const std::string settings =
        name + ", " + interval_constant(stream.step) + ", " + interval_constant(stream.window);
    const std::string clock =
        interval_constant(stream.tick) + ", " +
        time_constant(stream.since == distant_past ? std::nullopt : std::optional(stream.since));
    if (!has_part(shard, stream)) {
        require_same_locale(shard);
        const std::string first = std::to_string(shard.number * ids_per_shard);
        shard.run("SELECT " + shard.phen("phen_create") + "(" + settings + ", " + clock + ")");
        shard.run("ALTER SEQUENCE " + id_sequence(stream) + " MINVALUE " + first + " MAXVALUE " +
                  std::to_string((shard.number + 1) * ids_per_shard - 1) + " START " + first + " RESTART");
    }
    shard.run("SELECT " + shard.phen("phen_alter") + "(" + settings + ", " +
              flag_constant(stream.follows_changes) + ", " +
              text_constant(stream.on_error == OnError::skip ? "skip" : "stop") + ")");
    shard.run("SELECT " + shard.phen("phen_retain") + "(" + name + ", " +
              interval_constant(stream.retention ? std::optional(stream.retention->keep) : std::nullopt) +
              ", " + flag_constant(stream.retention && stream.retention->purges) + ")");
    if (shard.value("SELECT (resolution, since) IS DISTINCT FROM (" + clock + ") FROM " +
                    shard.phen("phen_streams") + " WHERE stream = " + name) == "t")
        throw shard.error(ERRCODE_DUPLICATE_OBJECT,
                          "its stream " + quoted(stream.name) + " has another resolution or since",
                          "Drop that stream there.");
}

Shards::Shards(const Sharding& sharding) {
    // Two sessions in one database would wait for each other for ever.
    std::map<std::string, std::string> databases;
    execute(std::string("SELECT ") + database_identity, {},
            [&](const SqlRow& row) { databases[row.text(0)] = "the coordinator"; });
    for (const std::string& name : sharding.servers) {
        const ShardConnection& shard =
            connections.emplace_back(name, static_cast<int>(connections.size()) + 1);
        if (const auto [other, is_new] = databases.emplace(shard.identity, "shard " + quoted(name)); !is_new)
            throw shard.error(ERRCODE_INVALID_PARAMETER_VALUE, "it is the same database as " + other->second,
                              "Each shard needs a database of its own.");
    }
}

void Shards::run(const std::function<std::string(const ShardConnection&)>& statement_for) {
    for (ShardConnection& shard : connections)
        shard.send(statement_for(shard));
    for (ShardConnection& shard : connections)
        shard.receive();
}

void Shards::run(const std::string& statement) {
    run([&](const ShardConnection&) { return statement; });
}

Time newest_clock(Shards& shards, const Stream& stream) {
    Time newest = distant_past;
    for (ShardConnection& shard : shards)
        shard.query("SELECT query_time FROM " + shard.phen("phen_streams") +
                        " WHERE stream = " + sql_literal(stream.name),
                    "a timestamptz",
                    [&](const SqlRow& row) { newest = std::max(newest, row.time(0, distant_past)); });
    return newest;
}

std::string text_constant(const std::string& text) {
    return sql_literal(text) + "::pg_catalog.text";
}

std::string interval_constant(std::optional<Duration> duration) {
    return (duration ? "'" + std::to_string(*duration / USECS_PER_SEC) + " seconds " +
                           std::to_string(*duration % USECS_PER_SEC) + " microseconds'"
                     : "NULL") +
           "::interval";
}

std::string time_constant(std::optional<Time> time) {
    return (time ? sql_literal(time_text(*time)) : "NULL") + "::timestamptz";
}

} // namespace phen

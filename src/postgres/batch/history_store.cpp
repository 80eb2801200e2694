#include "engine/storage/piece_cutter.hpp"

#include "postgres/batch/history_store.hpp"

extern "C" {
#include "catalog/pg_collation.h"
}

namespace phen {
namespace {

// A btree cannot index a long value, so a long entity is keyed by its digest.
constexpr std::size_t longest_plain_key = 31;

constexpr std::int64_t pieces_per_page = 256;
constexpr std::size_t bytes_per_page = std::size_t{256} * 1024;

struct FetchedPiece {
    Time until;
    std::int64_t number;
    std::optional<std::string> bytes;
};

} // namespace

std::string stored_key(const std::string& entity_text) {
    if (entity_text.size() <= longest_plain_key)
        return entity_text;
    const Datum bytes = sql_bytes(entity_text).datum;
    const Datum digest = server([&] { return DirectFunctionCall1(sha256_bytea, bytes); });
    return {VARDATA_ANY(digest), VARSIZE_ANY_EXHDR(digest)};
}

HistoryStore::HistoryStore(BatchContext& batch, const Codec& of_division)
    : context(batch), codec(of_division), appended("appended", {{"key", BYTEAOID},
                                                                {"entity", TEXTOID, C_COLLATION_OID},
                                                                {"state", BYTEAOID},
                                                                {"since", TIMESTAMPTZOID},
                                                                {"until", TIMESTAMPTZOID}}),
      discarded("discarded", {{"place", TIDOID}}) {}

SqlValues HistoryStore::whose(Value entity, std::initializer_list<SqlValue> more) const {
    SqlValues arguments{sql_integer(context.stream.id), sql_text(codec.division.name),
                        sql_bytes(stored_key(entity_text(context.dictionary, entity)))};
    arguments.insert(arguments.end(), more);
    return arguments;
}

// Decoding may run users' code, so it waits until a page has been fetched.
void HistoryStore::read(Value entity, const PieceRequest& request) const {
    FetchedPiece last{request.after, std::numeric_limits<std::int64_t>::max(), {}};
    for (bool has_more = true; has_more;) {
        const ScopedContext page_memory;
        std::vector<FetchedPiece> page;
        std::size_t bytes = 0;
        const std::uint64_t count = execute_on_catalogue(
            R"(SELECT until, piece, since, state FROM phen_catalog.history
               WHERE stream_id = $1 AND division = $2 AND key = $3 AND until >= $4 AND (until, piece) > ($4, $5)
                 AND until <= $6
               ORDER BY until, piece LIMIT $7)",
            whose(entity, {sql_time(last.until), sql_integer(last.number), sql_time(request.until),
                           sql_integer(pieces_per_page)}),
            [&](const SqlRow& row) {
                if (bytes >= bytes_per_page)
                    return;
                FetchedPiece& piece = page.emplace_back(FetchedPiece{row.time(0, 0), row.integer(1), {}});
                if (row.time(2, 0) < request.starts_before)
                    bytes += piece.bytes.emplace(row.bytes(3)).size();
            });
        for (const FetchedPiece& piece : page)
            if (piece.bytes)
                request.take(codec.decode_history(entity, *piece.bytes, request.wanted(piece.until)));
        has_more = page.size() < count || std::ssize(page) == pieces_per_page;
        if (has_more)
            last = std::move(page.back());
    }
}

void HistoryStore::cut(Value entity, const NodeSet& nodes, const Checkpoint& checkpoint) {
    const bool takes_everything = nodes.members.empty() && !codec.has_dormant();
    PieceCutter cutter(codec, nodes, checkpoint);
    execute_on_catalogue(
        R"(SELECT ctid, since, until, state FROM phen_catalog.history
           WHERE stream_id = $1 AND division = $2 AND key = $3 AND until > $4 ORDER BY until, piece)",
        whose(entity, {sql_time(checkpoint.cuts_after)}), [&](const SqlRow& row) {
            const std::optional<StoredPiece> rest = takes_everything && row.time(1, 0) >= checkpoint.time
                                                        ? StoredPiece{}
                                                        : cutter.cut(row.bytes(3), row.time(2, 0));
            if (!rest)
                return;
            discarded.add({{TIDOID, row.values[0]}});
            append(entity, *rest);
        });
    append(entity, cutter.remainder());
}

void HistoryStore::discard_all(Value entity) {
    execute_on_catalogue(
        "SELECT ctid FROM phen_catalog.history WHERE stream_id = $1 AND division = $2 AND key = $3",
        whose(entity, {}), [&](const SqlRow& row) { discarded.add({{TIDOID, row.values[0]}}); });
}

void HistoryStore::append(Value entity, const StoredPiece& piece) {
    if (piece.bytes.empty())
        return;
    const std::string text = entity_text(context.dictionary, entity);
    appended.add({sql_bytes(stored_key(text)), sql_text(text), sql_bytes(piece.bytes), sql_time(piece.since),
                  sql_time(piece.until)});
}

void HistoryStore::flush(bool supersedes) {
    const SqlValues division{sql_integer(context.stream.id), sql_text(codec.division.name)};
    if (discarded.size() > 0)
        execute_on_catalogue(
            supersedes
                ? R"(WITH gone AS (DELETE FROM phen_catalog.history h USING discarded WHERE h.ctid = place
                                          RETURNING stream_id, key, piece, entity, state, since, until)
                            INSERT INTO phen_catalog.superseded SELECT * FROM gone)"
                : "DELETE FROM phen_catalog.history h USING discarded WHERE h.ctid = place",
            {}, {}, {&discarded});
    if (appended.size() > 0)
        execute_on_catalogue(
            R"(INSERT INTO phen_catalog.history (stream_id, division, key, entity, state, since, until)
                                SELECT $1, $2, * FROM appended)",
            division, {}, {&appended});
    discarded.clear();
    appended.clear();
}

} // namespace phen

// One division's pieces of history in the catalogue.
#pragma once

#include "engine/rewind.hpp"

#include "postgres/batch/batch_context.hpp"

namespace phen {

// How an entity's rows of working memory and history are found.
std::string stored_key(const std::string& entity_text);

class HistoryStore {
public:
    HistoryStore(BatchContext& batch, const Codec& of_division);

    // These two throw DamagedState.
    void read(Value entity, const PieceRequest& request) const;
    // Takes out what a rewind has made unsettled.
    void cut(Value entity, const NodeSet& nodes, const Checkpoint& checkpoint);

    void append(Value entity, const Piece& piece) { append(entity, codec.encode(entity, piece)); }
    void discard_all(Value entity);

    // Nothing is written before this. If `supersedes`, the pieces that go are set aside for the repair.
    void flush(bool supersedes = false);

    RowStore* unwritten() { return &appended; }

private:
    void append(Value entity, const StoredPiece& piece);
    SqlValues whose(Value entity, std::initializer_list<SqlValue> more) const;

    BatchContext& context;
    const Codec& codec;
    RowStore appended;
    RowStore discarded;
};

} // namespace phen

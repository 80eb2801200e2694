// One division's working memory in the catalogue, read and written for many entities at a time.
#pragma once

#include <array>

#include "postgres/batch/history_store.hpp"

extern "C" {
#include "storage/itemptr.h"
}

namespace phen {

class MemoryStore {
public:
    struct Stored {
        std::string bytes; // empty if the entity has none
        Time due = open_end;
        ItemPointerData place{}; // of its row, which the stream's lock keeps still
    };

    // A key and the text of its entity.
    using Listing = std::vector<std::pair<std::string, std::string>>;

    MemoryStore(BatchContext& batch, const Division& stored);

    std::vector<std::string> entities_due(Time now) const;
    std::vector<std::string> entities_with_memory() const;

    // The first so many, after a key, that have working memory or a piece of history after the time.
    Listing list(const std::optional<std::string>& after_key, Time history_after, std::int64_t count) const;

    // Gives an item for each entity.
    std::vector<Stored> load(std::span<const Value> entities) const;

    // Nothing if the entity has none. Damage throws the error of damage_error().
    std::optional<WorkingMemory> decode(Value entity, const Stored& stored) const;
    SqlError damage_error(Value entity, const DamagedState& damage) const;

    // Nothing is written before flush(). This returns the memory's bytes.
    std::string save(Value entity, const WorkingMemory& memory, Time due, const Stored& before);
    void discard(const Stored& before);
    // Sets aside what an entity had, for a repair that may be abandoned.
    void supersede(Value entity, const Stored& before);
    void flush();

    std::array<RowStore*, 4> unwritten() { return {&created, &changed, &discarded, history.unwritten()}; }

    const Division& division;
    const Codec codec;
    HistoryStore history;

private:
    std::vector<std::string> entities(const std::string& sql, SqlValues more = {}) const;

    BatchContext& context;
    RowStore created;
    RowStore changed;
    RowStore discarded;
    RowStore superseded;
};

// Deletes what is stored for any division but these.
void forget_other_divisions(Stream& stream, const std::set<std::string>& kept);

} // namespace phen

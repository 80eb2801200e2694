// Working memory and history in the catalogue, read and written for many entities at a time.
#pragma once

#include "engine/facts.hpp"

#include <array>

#include "postgres/batch/batch_context.hpp"

extern "C" {
#include "storage/itemptr.h"
}

namespace phen {

inline constexpr std::size_t entities_per_chunk = 2000;

class MemoryStore {
public:
    struct Stored {
        std::string bytes; // empty if the entity has none
        Time due = open_end;
        ItemPointerData place{}; // of its row, which the stream's lock keeps still
    };

    using Report = std::function<void(const Answer&, WorkingMemory&)>;

    MemoryStore(BatchContext& batch, const Division& stored);

    std::vector<std::string> entities_due(Time now) const;
    std::vector<std::string> entities_with_memory() const;
    std::vector<std::string> entities_with_history() const;

    // Each gives an item for each entity.
    std::vector<Stored> load(std::span<const Value> entities) const;
    std::vector<std::vector<std::string>> take_history(std::span<const Value> entities) const;

    // These throw an error that points to phen_refresh.
    WorkingMemory decode(Value entity, const Stored& stored) const;
    History decode(Value entity, const std::vector<std::string>& pieces) const;

    // Has each entity in `facts` answer the query, and saves what it leaves. An empty memory is saved only if
    // `keeps_empty`. `report` runs before the memory is saved.
    void advance(FactStore& facts, const Query& query, bool keeps_empty, const Report& report);

    // Nothing is written before flush().
    void save(Value entity, const WorkingMemory& memory, Time due, const Stored& before);
    void append(Value entity, const History& history);
    void flush();

    std::array<RowStore*, 4> unwritten() { return {&created, &changed, &discarded, &appended}; }

    const Division& division;

private:
    std::vector<std::string> entities(const std::string& sql, SqlValues more = {}) const;
    std::string key_of(Value entity) const;
    SqlValues with_keys(std::span<const Value> entities,
                        std::unordered_map<std::string, std::size_t>& places) const;
    [[noreturn]] void refuse(Value entity, const DamagedState& damage) const;

    BatchContext& context;
    RowStore created;
    RowStore changed;
    RowStore discarded;
    RowStore appended;
};

// Deletes what is stored for divisions that the plan no longer has.
void forget_other_divisions(const Stream& stream, const Plan& plan);

} // namespace phen

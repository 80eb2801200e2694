// Evaluates a batch's entities, and holds what must be written until every process has done its share.
#pragma once

#include "postgres/batch/costs.hpp"
#include "postgres/batch/memory_store.hpp"
#include "postgres/batch/quiet_entities.hpp"
#include "postgres/batch/repair_pass.hpp"
#include "postgres/batch/table_reader.hpp"

namespace phen {

// Picks entities by their text, which is the same in every process.
using Share = std::function<bool(const std::string&)>;

class Recognition {
public:
    // Moves the clock, in all the plan's divisions. Unless `everyone`, an entity with no rows is evaluated
    // only when a deadline has come.
    Recognition(BatchContext& batch, bool everyone, QuietEntities* known_quiet = nullptr);

    // A batch of a repair. Each is asked at the stream's own query time, and only what it settles is used,
    // until the last.
    Recognition(BatchContext& batch, const RepairPass& of_repair);

    // The reading is used up. This writes nothing.
    void evaluate(Reading& reading, Time until, const Share& share);

    // In the same order in every process.
    std::vector<RowStore*> unwritten();

    // Returns the number of detections changed.
    std::int64_t write(Time query_time);

    const bool is_everyone_due = false;
    const RepairPass* const repair = nullptr;
    Costs costs;

private:
    struct Part {
        Part(BatchContext& context, const Division& division);

        MemoryStore store;
        std::deque<TableWriter> writers;
    };

    // One query, for all of a part's entities.
    struct Round {
        Query query;
        Time until;          // the rows that start by this were read
        bool is_partial;     // more batches of the repair follow
        WorkingMemory blank; // for an entity that has none
        Fingerprint setting; // a hash of what all its entities' results depend on
    };

    void add_entities_without_rows(const Part& part, const Round& round, FactStore& facts,
                                   const Share& share);
    void evaluate(Part& part, const Engine& engine, const Round& round, FactStore& facts,
                  std::span<const Value> entities);
    void advance_unless_quiet(Part& part, const Engine& engine, const Round& round, Value entity,
                              FactStore& facts, const MemoryStore::Stored& stored);

    struct Outcome {
        Time due;
        Time deadline;
        bool has_news; // something was settled, or a definition's results changed
    };
    Outcome advance(Part& part, const Engine& engine, const Round& round, Value entity, FactStore& facts,
                    WorkingMemory& memory);

    BatchContext& context;
    QuietEntities* quiet = nullptr;
    std::deque<Part> parts;           // for each of the scan's divisions
    std::vector<TableReader> readers; // for each output, in a repair
};

} // namespace phen

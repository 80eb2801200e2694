// Evaluates a batch's entities, and holds what must be written until every process has done its share.
#pragma once

#include "postgres/batch/memory_store.hpp"
#include "postgres/batch/reader.hpp"
#include "postgres/batch/writer.hpp"

namespace phen {

// Picks entities by their text, which is the same in every process.
using Share = std::function<bool(const std::string&)>;

class Recognition {
public:
    // Unless `everyone`, an entity with no rows is evaluated only when a deadline has come.
    Recognition(BatchContext& batch, bool everyone);

    // The reading is of all the plan's divisions, and is used up. This writes nothing.
    void evaluate(Reading& reading, Time until, const Share& share);

    // In the same order in every process.
    std::vector<RowStore*> unwritten();

    // Returns the number of detections changed.
    std::int64_t write(Time query_time);

    const bool is_everyone_due;

private:
    struct Part {
        Part(BatchContext& context, const Division& division);

        MemoryStore store;
        std::deque<TableWriter> writers;
    };

    void evaluate(Part& part, FactStore& facts, const Query& query);

    BatchContext& context;
    std::deque<Part> parts; // for each division
};

} // namespace phen

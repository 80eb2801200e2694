// Reads the rows of a detection table that a repair has made unsettled again, so that what it finds can be
// written as differences from them.
#pragma once

#include "postgres/batch/batch_context.hpp"
#include "postgres/batch/writer.hpp"

namespace phen {

class TableReader {
public:
    TableReader(BatchContext& batch, const Output& of_table);

    // Adds to each entity's memory its unread rows that start by `until`.
    void read(std::span<const Value> entities, std::span<WorkingMemory> memories, Time until) const;

    // Those with a row that ends at or after the time.
    std::vector<Value> entities_ending_from(Time time) const;

private:
    std::string rows_sql() const;
    Value value_in(const SqlRow& row, int position, std::size_t column) const;

    Dictionary& dictionary;
    const Output& output;
    const Phenomenon& definition;
    std::string table;
    std::vector<KeyColumn> keys;
};

} // namespace phen

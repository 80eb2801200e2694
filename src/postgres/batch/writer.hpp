// Writes differences to a detection table, with three statements at most.
#pragma once

#include "engine/differences.hpp"

#include "postgres/catalogue/feed.hpp"
#include "postgres/conditions/dictionary.hpp"

namespace phen {

// A head variable's column. Rows that stand for detections call these k1, k2, ...
struct KeyColumn {
    std::string name; // quoted for SQL
    RowStore::Column stored;
    Oid equality; // InvalidOid if the type cannot be sorted, and must be compared as text

    // SQL that compares a row of the table with one that has the stored column.
    std::string equals(const std::string& table_row, const std::string& stored_row) const;
};

std::vector<KeyColumn> key_columns(Dictionary& dictionary, const Phenomenon& definition);

// The key columns, followed by timestamps with these names.
std::vector<RowStore::Column> with_times(const std::vector<KeyColumn>& keys,
                                         std::initializer_list<const char*> times);

// no_value becomes NULL.
SqlValues key_values(Dictionary& dictionary, const Phenomenon& definition, const Key& key);

class TableWriter {
public:
    TableWriter(Stream& stream, Dictionary& dictionary, const Phenomenon& definition);

    void add(SqlValues key, Time start, std::optional<Time> old_end, std::optional<Time> new_end);

    // Also notifies listeners. Returns the number of rows changed.
    std::int64_t apply(Time query_time);

    // Of a state: removes each row that ends by the time, and overlaps one that goes on past it.
    std::int64_t remove_overlapped(Time time);

    std::array<RowStore*, 3> unwritten() { return {&inserted, &updated, &deleted}; }

    const std::string table;
    const std::vector<KeyColumn> keys;

private:
    std::string match() const;

    std::string stream_name;
    std::string table_name;
    FeedWriter feed;
    std::vector<RowStore::Column> columns = with_times(keys, {"start_time", "old_end", "new_end"});
    RowStore inserted{"changes", columns};
    RowStore updated{"changes", columns};
    RowStore deleted{"changes", columns};
};

} // namespace phen

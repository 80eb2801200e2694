// Runs SQL, and hands its rows to C++ one at a time.
#pragma once

#include "algebra/span.hpp"

#include <functional>
#include <optional>
#include <string>

#include "postgres/server/guard.hpp"

extern "C" {
#include "access/tupdesc.h"
#include "utils/tuplestore.h"
}

struct QueryDesc;

namespace phen {

// A query's argument. Its datum lives in the current memory context.
struct SqlValue {
    Oid type;
    Datum datum;
    bool is_null = false;
};

using SqlValues = std::vector<SqlValue>;

SqlValue sql_null(Oid type);
SqlValue sql_text(std::string_view text);
SqlValue sql_bytes(std::string_view bytes);
SqlValue sql_integer(std::int64_t number);
SqlValue sql_flag(bool flag);
SqlValue sql_relation(Oid relation);  // NULL for InvalidOid
SqlValue sql_time(Time time);         // the extremes are infinite
SqlValue sql_time_or_null(Time time); // the extremes are NULL
SqlValue sql_interval(Duration duration);
SqlValue sql_array(Oid element_type, const SqlValues& elements);
SqlValue sql_texts(const std::vector<std::string>& texts);
SqlValue sql_integers(std::span<const std::int64_t> numbers);
SqlValue sql_times(std::span<const Time> times);

// Good only while the row is being visited.
struct SqlRow {
    TupleDesc description;
    const Datum* values;
    const bool* nulls;

    std::string text(int column) const { return std::string(bytes(column)); } // empty for NULL
    std::string_view bytes(int column) const;
    std::int64_t integer(int column) const;
    Oid oid(int column) const { return nulls[column] ? InvalidOid : DatumGetObjectId(values[column]); }
    Time time(int column, Time if_null) const {
        return nulls[column] ? if_null : DatumGetInt64(values[column]);
    }
    bool flag(int column) const { return !nulls[column] && DatumGetBool(values[column]); }
    std::vector<std::string> texts(int column) const;
    std::vector<std::int64_t> numbers(int column) const; // of an array of bigint or timestamptz
};

// Runs in a memory context that is reset after each row.
using RowVisitor = std::function<void(const SqlRow&)>;

// The row's values, after `first`.
SqlValues with_columns_of(const SqlRow& row, SqlValues first = {});

void append_row(Tuplestorestate* rows, TupleDesc description, const SqlValues& row);

// Rows that a query can read as a table. They spill to disk past work_mem.
class RowStore {
public:
    struct Column {
        std::string name;
        Oid type;
        Oid collation = InvalidOid;
    };

    RowStore(std::string table_name, const std::vector<Column>& columns);
    ~RowStore();
    RowStore(const RowStore&) = delete;
    RowStore& operator=(const RowStore&) = delete;

    void add(const SqlValues& row) const { append_row(rows, description, row); }
    std::int64_t size() const { return tuplestore_tuple_count(rows); }
    void clear() const;

    std::string name;
    TupleDesc description;
    Tuplestorestate* rows;
};

// Each returns the number of rows that the statement gave or changed, and takes a fresh snapshot.
std::uint64_t execute(const std::string& sql, const SqlValues& arguments = {}, const RowVisitor& visit = {},
                      const std::vector<const RowStore*>& tables = {});

// Starts a query without running it, for code that would take over from its executor.
void with_started_query(const std::string& sql, const SqlValues& arguments,
                        const std::function<void(const QueryDesc&)>& use);

// Keeps the plan for the life of the process, so `sql` must be one of a fixed few.
std::uint64_t execute_prepared(const std::string& sql, const SqlValues& arguments, const RowVisitor& visit,
                               const std::vector<const RowStore*>& tables = {});

// While one exists, statements must be read-only, and all see the calling statement's snapshot.
class FixedSnapshot {
public:
    FixedSnapshot();
    ~FixedSnapshot();
    FixedSnapshot(const FixedSnapshot&) = delete;
    FixedSnapshot& operator=(const FixedSnapshot&) = delete;
};

// Makes a new snapshot the active one, unless the transaction has only one.
class FreshSnapshot {
public:
    FreshSnapshot();
    ~FreshSnapshot();
    FreshSnapshot(const FreshSnapshot&) = delete;
    FreshSnapshot& operator=(const FreshSnapshot&) = delete;
};

// As FixedSnapshot, but statements also see what this transaction has written since that snapshot. A batch
// reads its notes and its input so, which makes the two agree.
class BatchSnapshot {
public:
    BatchSnapshot();
    ~BatchSnapshot();
    BatchSnapshot(const BatchSnapshot&) = delete;
    BatchSnapshot& operator=(const BatchSnapshot&) = delete;

private:
    bool is_outermost;
    FixedSnapshot fixed;
};

std::string quote_name(const std::string& name);
std::string qualified_name(Oid relation);
std::string comma_separated(const std::vector<std::string>& items);

// A memory context that is current for a scope. After an error, the transaction's end frees it.
class ScopedContext {
public:
    ScopedContext();
    ~ScopedContext();
    ScopedContext(const ScopedContext&) = delete;
    ScopedContext& operator=(const ScopedContext&) = delete;

    void reset() const;

private:
    MemoryContext own;
    MemoryContext outer;
    int exceptions = std::uncaught_exceptions();
};

} // namespace phen

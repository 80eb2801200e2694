// Each input is read through a view in its stream's schema, so that PostgreSQL follows renames of the source
// and knows what depends on it. The view has the input's arguments as a1, a2, ..., then t1 and t2 for time.
#pragma once

#include "postgres/catalogue/row_times.hpp"
#include "postgres/catalogue/stream.hpp"

namespace phen {

// Finds the source on the search path.
Oid create_input_view(const Stream& stream, const Statement& input);

// SQL, with the values of its $1, $2, ...
struct Filter {
    std::string sql;
    SqlValues arguments;

    std::string add(SqlValue value) {
        arguments.push_back(value);
        return "$" + std::to_string(arguments.size());
    }
};

class InputView {
public:
    // Refuses a view that is gone, or that no longer has the input's shape.
    InputView(const StoredPhenomenon& stored, const Statement& input);

    static std::string column(std::size_t argument) { return "a" + std::to_string(argument + 1); }

    // The select list for TimeColumns::read(): always two columns.
    std::string time_list() const { return OidIsValid(times.end_type) ? "t1, t2" : "t1, NULL::boolean"; }
    std::optional<Span> times_of(const SqlRow& row) const {
        return times.read({row.values[0], row.nulls[0]}, {row.values[1], row.nulls[1]});
    }

    // Rows that start by `until` and end from `from` on, and perhaps a few more.
    Filter touching(Time from, Time until) const;

    // Rows that start after `after` and by `until`, and perhaps a few more.
    Filter starting_within(Time after, Time until) const;

    // The newest start or end that is not after `limit`.
    Time newest_time(Time limit) const;

    // Of the rows that pass `rows`, the start of the one that has `offset` others before it.
    std::optional<Time> nth_start(const Filter& rows, std::int64_t offset) const;

    // Visits the ends of the usable rows that are within [from, before). An event ends when it happens. With
    // a count, it visits only the first so many, in order.
    void visit_ends(Time from, Time before, const std::function<void(Time)>& visit,
                    std::optional<std::int64_t> count = std::nullopt) const;

    // The last of those ends, or the distant past.
    Time last_end(Time from, Time before) const;

    double estimate_rows(const Filter& rows) const;
    bool uses_index(const Filter& rows) const;
    std::int64_t count_unusable_rows() const;

    std::string name;
    std::vector<ValueType> types;
    TimeColumns times;

private:
    struct Bound {
        std::string sql;
        Oid type;
    };

    std::string plan_for(const Filter& rows) const;
    Bound start() const;
    Bound end() const;
    Filter ending_within(Time from, Time before) const;
    Time newest(const Bound& bound, Time limit) const;
};

// The table that a view reads, and the present names of the view's columns in it.
struct InputSource {
    Oid table;
    std::vector<std::string> columns;
};

// Nothing if the view is no longer a plain selection of columns.
std::optional<InputSource> source_of(Oid view);

// Gives a copy. The lock lasts for the transaction.
::Query* query_of_view(Oid view, LOCKMODE lock);

} // namespace phen

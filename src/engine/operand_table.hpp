// An operand's rows, found by the values that its variables already have.
#pragma once

#include "engine/table.hpp"

#include <boost/container/small_vector.hpp>
#include <list>

namespace phen {

inline constexpr Span all_time{distant_past, open_end};

class OperandTable {
public:
    using Matches = boost::container::small_vector<const Row*, 8>;

    OperandTable(const Table& all, const std::vector<Argument>& terms) : table(&all), arguments(&terms) {}

    const Table& rows() const { return *table; }

    // Whether a binding of all the operand's variables picks one row at most.
    bool is_keyed() const;
    const Row* find(const Binding& binding) const;

    // Rows that agree with the values in `binding`. Of an event or a state, `during` lets it leave out rows
    // that lie wholly before or after that time.
    Matches matches(const Binding& binding, Span during = all_time);

    // Adds a key's values to a binding, and fails if one differs. no_value in the key agrees with anything.
    bool bind(const Key& key, Binding& binding) const;

private:
    // Rows sorted by some of their columns, then by start.
    struct Index {
        struct Entry {
            const Row* row;
            Time latest_end; // of this and the earlier entries with the same values
        };
        Key columns;
        std::vector<Entry> entries;
    };

    Key pattern(const Binding& binding) const;
    const Index& index_for(const Key& pattern);

    const Table* table;
    const std::vector<Argument>* arguments;
    std::list<Index> indexes;
};

} // namespace phen

#include "engine/operand_table.hpp"

#include "algebra/interrupt.hpp"

#include <algorithm>

namespace phen {
namespace {

constexpr std::size_t rows_worth_an_index = 12;

std::strong_ordering compare_on(const Key& columns, const Key& first, const Key& second) {
    for (const Value column : columns)
        if (first[column] != second[column])
            return first[column] <=> second[column];
    return std::strong_ordering::equal;
}

bool fits(const Key& key, const Key& pattern) {
    return std::ranges::equal(key, pattern,
                              [](Value have, Value want) { return want == no_value || have == want; });
}

} // namespace

bool OperandTable::is_keyed() const {
    return std::ranges::all_of(
        *arguments, [](const Argument& term) { return term.variable || term.constant != no_value; });
}

Key OperandTable::pattern(const Binding& binding) const {
    Key key;
    for (const Argument& argument : *arguments)
        key.push_back(argument.variable ? binding[*argument.variable] : argument.constant);
    return key;
}

const Row* OperandTable::find(const Binding& binding) const {
    return find_row(*table, pattern(binding));
}

bool OperandTable::bind(const Key& key, Binding& binding) const {
    for (std::size_t column = 0; column < key.size(); ++column) {
        const Argument& argument = (*arguments)[column];
        const Value wanted = argument.variable ? binding[*argument.variable] : argument.constant;
        if (key[column] == no_value)
            continue;
        if (wanted != no_value && wanted != key[column])
            return false;
        if (argument.variable)
            binding[*argument.variable] = key[column];
    }
    return true;
}

const OperandTable::Index& OperandTable::index_for(const Key& pattern) {
    Key columns;
    for (Value column = 0; column < pattern.size(); ++column)
        if (pattern[column] != no_value)
            columns.push_back(column);
    if (const auto known = std::ranges::find(indexes, columns, &Index::columns); known != indexes.end())
        return *known;

    std::vector<Index::Entry> entries;
    entries.reserve(table->size());
    for (const Row& row : *table)
        entries.push_back({&row, row.spans.back().end});
    std::ranges::sort(entries, [&](const Index::Entry& a, const Index::Entry& b) {
        poll_interrupts();
        const auto order = compare_on(columns, a.row->key, b.row->key);
        return std::is_eq(order) ? a.row->spans.front() < b.row->spans.front() : std::is_lt(order);
    });
    for (std::size_t i = 1; i < entries.size(); ++i)
        if (std::is_eq(compare_on(columns, entries[i - 1].row->key, entries[i].row->key)))
            entries[i].latest_end = std::max(entries[i].latest_end, entries[i - 1].latest_end);
    return indexes.emplace_back(Index{std::move(columns), std::move(entries)});
}

OperandTable::Matches OperandTable::matches(const Binding& binding, Span during) {
    const Key wanted = pattern(binding);
    const bool is_open_question = std::ranges::all_of(wanted, [](Value value) { return value == no_value; });
    Matches found;
    if (table->size() < rows_worth_an_index || (is_open_question && during == all_time)) {
        for (const Row& row : *table)
            if (fits(row.key, wanted))
                found.push_back(&row);
    } else if (std::ranges::find(wanted, no_value) == wanted.end()) {
        if (const Row* row = find_row(*table, wanted))
            found.push_back(row);
    } else {
        const Index& index = index_for(wanted);
        auto entry = std::ranges::partition_point(index.entries, [&](const Index::Entry& candidate) {
            const auto order = compare_on(index.columns, candidate.row->key, wanted);
            return std::is_lt(order) || (std::is_eq(order) && candidate.latest_end < during.start);
        });
        for (; entry != index.entries.end() && fits(entry->row->key, wanted) &&
               entry->row->spans.front().start <= during.end;
             ++entry)
            if (entry->row->spans.back().end >= during.start)
                found.push_back(entry->row);
    }
    return found;
}

} // namespace phen

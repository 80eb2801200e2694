// Chooses among the columns that could play a role, and says what to do when it cannot.
#pragma once

#include "load/columns/table.hpp"

#include <functional>

namespace phen::load {

using Column = std::size_t;
using FieldTest = std::function<bool(std::string_view)>;

struct Candidate {
    Column column;
    Confidence confidence;
};

// The sampled fields of a column that are not missing.
std::vector<std::string_view> values_of(const Table& table, Column column);

// Whether the column has values, and at least half of them pass.
bool mostly(const Table& table, Column column, const FieldTest& test);

std::vector<Candidate> named_for(const Table& table, Role role);

// The columns whose names suggest nothing and whose values mostly pass.
std::vector<Column> unnamed_with(const Table& table, const FieldTest& test);

// The column that `given`, the value of an option, stands for.
Column resolve_column(const Table& table, const std::string& option, const std::string& given);

// The surest candidate, preferring those with values. Equally sure ones must agree throughout the sample.
std::optional<Column> choose(const Table& table, Role role, std::vector<Candidate> candidates);

[[noreturn]] void fail_ambiguous(Role role, const std::string& one, const std::string& another);

std::string missing_column_message(const Table& table, Role role);

const ColumnOption& option_for(Role role);

} // namespace phen::load

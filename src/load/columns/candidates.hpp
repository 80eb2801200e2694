// Chooses among the columns that could play a role, and says what to do when it cannot.
#pragma once

#include "load/columns/column_names.hpp"
#include "load/columns/table.hpp"

#include <functional>

namespace phen::load {

using FieldTest = std::function<bool(std::string_view)>;

struct Candidate {
    Column column;
    Confidence confidence;
    Nesting nesting = Nesting::none;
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

// Whether the sampled values are numbers, none with a fraction.
bool holds_whole_numbers(const Table& table, const Columns& columns);

std::vector<double> numbers_of(const Table& table, const Columns& columns);

// Gives each role its columns: those that the options name, or else the surest of the candidates.
class Chooser {
public:
    Chooser(const Table& table, const Format& format);

    bool is_given(Role role) const { return format.columns.contains(role); }

    // Columns with values come first. Equally sure ones must agree throughout the sample, except that of two
    // for a particular the first is taken.
    Columns pick(Role role, std::vector<Candidate> candidates) const;
    Columns pick(Role role) const { return pick(role, named_for(table, role)); }

    const Table& table;
    const Format& format;

private:
    std::map<Role, Column> given_;
};

[[noreturn]] void fail_ambiguous(Role role, const std::string& one, const std::string& another);

std::string missing_column_message(const Table& table, Role role);

const ColumnOption& option_for(Role role);

} // namespace phen::load

#include "load/columns/candidates.hpp"

#include "load/error.hpp"
#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

bool agree(const Table& table, Column one, Column another) {
    return std::ranges::all_of(table.sample, [&](const Record& row) {
        const std::optional<double> number = parse_number(row[one]);
        return row[one] == row[another] || (number && number == parse_number(row[another]));
    });
}

std::string column_list(const Table& table) {
    constexpr std::size_t most_listed = 40;
    if (std::ranges::all_of(table.names, &std::string::empty))
        return "there is no header, so give its number, from 1 to " + std::to_string(table.names.size());
    std::vector<std::string> labels;
    for (Column column = 0; column < std::min(table.names.size(), most_listed); ++column)
        labels.push_back(table.label(column));
    return "the file has " + joined(labels, ", ");
}

} // namespace

std::vector<std::string_view> values_of(const Table& table, Column column) {
    std::vector<std::string_view> values;
    for (const Record& row : table.sample)
        if (!is_missing(row[column]))
            values.push_back(row[column]);
    return values;
}

bool mostly(const Table& table, Column column, const FieldTest& test) {
    const std::vector<std::string_view> values = values_of(table, column);
    return !values.empty() && 2 * std::ranges::count_if(values, test) >= std::ssize(values);
}

std::vector<Candidate> named_for(const Table& table, Role role) {
    std::vector<Candidate> candidates;
    for (Column column = 0; column < table.names.size(); ++column)
        if (const auto suggestion = suggest_role(table.names[column]); suggestion && suggestion->role == role)
            candidates.push_back({column, suggestion->confidence});
    return candidates;
}

std::vector<Column> unnamed_with(const Table& table, const FieldTest& test) {
    std::vector<Column> columns;
    for (Column column = 0; column < table.names.size(); ++column)
        if (!suggest_role(table.names[column]) && mostly(table, column, test))
            columns.push_back(column);
    return columns;
}

Column resolve_column(const Table& table, const std::string& option, const std::string& given) {
    const std::string prefix = "--" + option + " " + shown(given);
    const std::array<FieldTest, 2> matchers{
        [&](std::string_view name) { return name == given; },
        [&](std::string_view name) { return !keyword(name).empty() && keyword(name) == keyword(given); }};
    for (const FieldTest& matches : matchers) {
        const auto count = std::ranges::count_if(table.names, matches);
        if (count > 1)
            throw InputError(prefix + " matches several columns; give the number of one");
        if (count == 1)
            return static_cast<Column>(std::ranges::find_if(table.names, matches) - table.names.begin());
    }
    const std::optional<std::int64_t> number = parse_integer(given);
    if (!number || *number < 1 || *number > std::ssize(table.names))
        throw InputError(prefix + " matches no column: " + column_list(table));
    return static_cast<Column>(*number - 1);
}

std::optional<Column> choose(const Table& table, Role role, std::vector<Candidate> candidates) {
    if (candidates.empty())
        return std::nullopt;
    const auto rank = [&](const Candidate& candidate) {
        return std::pair(values_of(table, candidate.column).empty(), candidate.confidence);
    };
    std::ranges::stable_sort(candidates, {}, rank);
    const Candidate& best = candidates.front();
    for (const Candidate& rival : candidates)
        if (rank(rival) == rank(best) && !agree(table, best.column, rival.column))
            fail_ambiguous(role, table.label(best.column), table.label(rival.column));
    return best.column;
}

void fail_ambiguous(Role role, const std::string& one, const std::string& another) {
    const ColumnOption& option = option_for(role);
    throw InputError(one + " and " + another + " differ, and either could be " + option.holds +
                     "; choose one with --" + option.name);
}

std::string missing_column_message(const Table& table, Role role) {
    const ColumnOption& option = option_for(role);
    return std::string("cannot tell which column is ") + option.holds + "; name it with --" + option.name +
           ": " + column_list(table);
}

const ColumnOption& option_for(Role role) {
    return *std::ranges::find(column_options, role, &ColumnOption::role);
}

} // namespace phen::load

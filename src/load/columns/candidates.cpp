#include "load/columns/candidates.hpp"

#include "load/error.hpp"
#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <cmath>

namespace phen::load {
namespace {

bool agree(const Table& table, Column one, Column another) {
    return std::ranges::all_of(table.sample, [&](const Record& row) {
        const std::optional<double> number = parse_number(row[one]);
        return row[one].empty() || row[another].empty() || row[one] == row[another] ||
               (number && number == parse_number(row[another]));
    });
}

std::string column_list(const Table& table) {
    constexpr std::size_t most_listed = 40;
    if (table.names.empty())
        return "the file has no columns";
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
            candidates.push_back({column, suggestion->confidence, suggestion->nesting});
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
    const std::array<FieldTest, 3> matchers{
        [&](std::string_view name) { return name == given; },
        [&](std::string_view name) { return !keyword(name).empty() && keyword(name) == keyword(given); },
        [&](std::string_view name) { return name.ends_with('.' + given); }};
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

std::vector<double> numbers_of(const Table& table, const Columns& columns) {
    std::vector<double> numbers;
    for (const Record& row : table.sample)
        if (const std::optional<double> number = parse_coordinate(row[columns]))
            numbers.push_back(*number);
    return numbers;
}

bool holds_whole_numbers(const Table& table, const Columns& columns) {
    const std::vector<double> numbers = numbers_of(table, columns);
    return !numbers.empty() &&
           std::ranges::all_of(numbers, [](double number) { return number == std::trunc(number); });
}

Chooser::Chooser(const Table& table, const Format& format) : table(table), format(format) {
    for (const auto& [role, name] : format.columns)
        if (name != "none")
            given_[role] = resolve_column(table, option_for(role).name, name);
}

Columns Chooser::pick(Role role, std::vector<Candidate> candidates) const {
    if (is_given(role))
        return given_.contains(role) ? Columns{given_.at(role)} : Columns();
    std::erase_if(candidates, [&](const Candidate& candidate) {
        return std::ranges::any_of(given_,
                                   [&](const auto& entry) { return entry.second == candidate.column; });
    });
    const auto rank = [&](const Candidate& candidate) {
        const bool is_empty = std::ranges::all_of(
            table.sample, [&](const Record& row) { return is_missing(row[candidate.column]); });
        return std::tuple(is_empty, candidate.confidence, candidate.nesting);
    };
    std::ranges::stable_sort(candidates, {}, rank);
    const bool must_be_sure = role < Role::imo || role > Role::to_starboard;
    // An envelope's position is the vessel's last known one, not that of the message.
    const bool is_position = role == Role::lon || role == Role::lat;
    Columns columns;
    for (const Candidate& rival : candidates) {
        const Candidate& best = candidates.front();
        const bool is_as_sure = rank(rival) == rank(best);
        const bool may_stand_in = table.is_sparse && !(is_position && rival.nesting == Nesting::envelope);
        if (!is_as_sure && !may_stand_in)
            continue;
        if (agree(table, best.column, rival.column))
            columns.push_back(rival.column);
        else if (is_as_sure && must_be_sure)
            fail_ambiguous(role, table.label(best.column), table.label(rival.column));
    }
    return columns;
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

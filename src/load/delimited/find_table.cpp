#include "load/delimited/find_table.hpp"

#include "load/bytes/encoding.hpp"
#include "load/columns/column_names.hpp"
#include "load/error.hpp"
#include "load/values/numbers.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <set>

namespace phen::load {
namespace {

constexpr std::size_t records_to_survey = 200;
constexpr std::size_t fewest_columns = 3; // vessel, time and point

struct Line {
    Record record;
    std::size_t offset = 0;
    std::size_t end = 0;
};

std::vector<Line> split_lines(std::string_view head, Dialect dialect, std::int64_t first, std::size_t most) {
    std::vector<Line> lines;
    Record record;
    for (std::size_t at = 0; at < head.size() && lines.size() < most;) {
        const std::size_t offset = at;
        at += split_record(head.substr(at), dialect, record);
        if (record.line >= first && record.filled_width() > 0)
            lines.push_back({record, offset, at});
    }
    return lines;
}

bool looks_like_data(const Record& record) {
    const auto is_value = [](std::string_view field) {
        return parse_number(field) || parse_point(field) || parse_time(field, {});
    };
    return record.fields.size() >= fewest_columns && std::ranges::count_if(record.fields, is_value) >= 2;
}

std::size_t count_known_names(const Record& record, const Format& format) {
    std::set<Role> roles;
    for (const std::string_view field : record.fields) {
        if (const std::optional<Suggestion> suggestion = suggest_role(field))
            roles.insert(suggestion->role);
        for (const auto& [role, name] : format.columns)
            if (!parse_integer(name) && lower_case(name) == lower_case(field))
                roles.insert(role);
    }
    return roles.size();
}

std::size_t commonest(const std::map<std::size_t, std::size_t>& counts) {
    const auto most = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
    return most == counts.end() ? 0 : most->first;
}

// How well one dialect explains the first lines.
struct Survey {
    Dialect dialect;
    std::optional<Line> header;
    std::optional<Line> first_row;
    std::size_t known_names = 0;
    std::size_t rows = 0; // of the usual width
    std::size_t width = 0;

    auto merit() const {
        // Spaces also cut up titles, dates and names, so they need more to show for themselves.
        const bool has_table = known_names >= fewest_columns || rows > 0;
        return std::tuple(has_table && dialect.separator != ' ', known_names, rows);
    }
};

Survey survey(std::string_view head, Dialect dialect, const Format& format) {
    const std::vector<Line> lines =
        split_lines(head, dialect, format.header_line.value_or(0), records_to_survey);
    Survey result;
    result.dialect = dialect;
    std::map<std::size_t, std::size_t> widths;
    for (const Line& line : lines) {
        const bool is_data = looks_like_data(line.record);
        const bool may_be_header = format.header_line ? line.record.line == *format.header_line : !is_data;
        const std::size_t known = may_be_header ? count_known_names(line.record, format) : 0;
        if (may_be_header && (format.header_line || known > std::max<std::size_t>(result.known_names, 1))) {
            result.header = line;
            result.known_names = known;
        } else if (is_data) {
            ++widths[line.record.fields.size()];
        }
    }
    result.width = commonest(widths);
    result.rows = widths[result.width];

    const auto first_row = std::ranges::find_if(lines, [&](const Line& line) {
        return line.record.fields.size() == result.width && looks_like_data(line.record);
    });
    if (first_row == lines.end())
        return result;
    result.first_row = *first_row;
    const bool has_unknown_header = !result.header && !format.header_line && first_row != lines.begin() &&
                                    std::prev(first_row)->record.filled_width() >= fewest_columns &&
                                    !looks_like_data(std::prev(first_row)->record);
    if (has_unknown_header)
        result.header = *std::prev(first_row);
    return result;
}

Survey best_survey(std::string_view head, const Format& format) {
    std::vector<Survey> surveys;
    for (const char separator : format.separator ? std::string(1, *format.separator) : ",;\t| ") {
        surveys.push_back(survey(head, {separator, false}, format));
        if (separator == ' ')
            surveys.push_back(survey(head, {separator, true}, format));
    }
    return *std::ranges::max_element(surveys, {}, &Survey::merit);
}

// R's write.table gives its row names no heading.
bool has_row_names(const Table& table, std::size_t width) {
    std::set<std::string_view> labels;
    for (const Record& row : table.sample)
        labels.insert(row[0]);
    const auto fills_width = [&](const Record& row) { return row.filled_width() == width; };
    const std::optional<Suggestion> first = suggest_role(table.names.front());
    const bool first_is_mmsi = first && first->role == Role::mmsi && labels.begin()->size() == 9;
    return width == table.names.size() + 1 && labels.size() == table.sample.size() && !first_is_mmsi &&
           parse_integer(*labels.begin()) && std::ranges::all_of(table.sample, fills_width);
}

} // namespace

TextTable find_table(std::string_view head, bool is_whole, const Format& format) {
    if (!is_whole)
        head = head.substr(0, head.find_last_of("\r\n") + 1);
    const Survey best = best_survey(head, format);
    if (!best.header && format.header_line.value_or(0) > 0)
        throw InputError("--header-line names line " + std::to_string(*format.header_line) +
                         ", which is empty or beyond the start of the file");
    if (!best.header && !best.first_row)
        throw NoReports("found no table of AIS reports; see --separator, --header-line and --encoding");

    TextTable table;
    table.dialect = best.dialect;
    table.may_omit_last_fields = best.dialect.separator != ' ';
    if (best.header) {
        for (const std::string_view name : best.header->record.fields)
            table.names.push_back(as_utf8(name).value_or(""));
        table.header_has_stray_quote = best.header->record.has_stray_quote;
        table.body_offset = best.header->end;
        table.body_line = best.header->record.next_line;
    }
    // Scraps, such as a quote that is left open, would be blamed on the columns that they fall in.
    const std::size_t fewest_fields =
        best.header ? std::min(fewest_columns, table.names.size()) : fewest_columns;
    for (Line& line : split_lines(head, best.dialect, table.body_line, Table::rows_to_sample))
        if (line.record.fields.size() >= fewest_fields)
            table.sample.push_back(std::move(line.record));
    if (!is_whole && !table.sample.empty() && table.sample.back().has_stray_quote)
        table.sample.pop_back();
    if (best.header && !table.sample.empty() && has_row_names(table, best.width))
        table.names.emplace(table.names.begin());
    else if (!best.header || best.rows >= records_to_survey / 10)
        table.names.resize(
            std::max(table.names.size(), best.dialect.separator == ' ' && best.header ? 0 : best.width));
    return table;
}

} // namespace phen::load

#include "load/delimited/delimited_reader.hpp"

#include "load/bytes/lines.hpp"
#include "load/columns/description.hpp"
#include "load/columns/row_reader.hpp"
#include "load/delimited/find_table.hpp"
#include "load/delimited/one_column.hpp"
#include "load/error.hpp"

#include <algorithm>

namespace phen::load {
namespace {

void read_rows(Input& text, const TextTable& table, RowReader& reader) {
    Record row;
    row.next_line = table.body_line;
    // The last line with text, if it leaves a quote open.
    std::int64_t open_quote = table.header_has_stray_quote ? table.body_line - 1 : 0;
    try {
        for (auto rest = text.peek(longest_record); !rest.empty(); rest = text.peek(longest_record)) {
            const std::size_t size = split_record(rest, table.dialect, row);
            if (row.filled_width() > 0)
                open_quote = row.has_stray_quote ? row.line : 0;
            if (size >= longest_record)
                refuse_long_line(row.line);
            reader.read(row);
            text.consume(size);
        }
    } catch (const OverLimit& error) {
        if (open_quote == 0)
            throw;
        throw OverLimit("line " + std::to_string(open_quote) + " has an unclosed quote, and " + error.what());
    }
}

// A row cannot wait to see whether a later line closes its quote, so here each line is a row.
void read_live_rows(Input& text, const TextTable& table, RowReader& reader) {
    Record row;
    row.next_line = table.body_line;
    Lines lines(text, true);
    while (const std::optional<std::string_view> line = lines.next()) {
        split_record(*line, table.dialect, row);
        reader.read(row);
    }
}

void read_table(Input& text, std::size_t head_size, Intake& intake) {
    const bool is_live = intake.format().is_live;
    const std::string_view head = text.peek(head_size).substr(0, head_size);
    const TextTable table = find_table(head, head.size() < longest_record, intake.format());
    RowReader reader(table, find_layout(table, intake.format()), intake);
    intake.tally().findings = describe(reader.layout(), table);
    for (const std::string& note : reader.layout().notes)
        intake.note(note);
    text.consume(table.body_offset);
    (is_live ? read_live_rows : read_rows)(text, table, reader);
}

} // namespace

bool starts_table(std::string_view head, const Format& format) {
    try {
        return !find_table(head, true, format).sample.empty();
    } catch (const InputError&) {
        return false;
    }
}

void read_delimited(Input& text, std::size_t head_size, Intake& intake) {
    if (intake.format().is_live || !is_in_one_column(text))
        return read_table(text, head_size, intake);
    Input lines = unwrapped(text);
    read_table(lines, longest_record, intake);
}

} // namespace phen::load

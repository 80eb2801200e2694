#include "load/formats/formats.hpp"

#include "load/bytes/encoding.hpp"
#include "load/bytes/lines.hpp"
#include "load/columns/column_names.hpp"
#include "load/delimited/delimited_reader.hpp"
#include "load/delimited/records.hpp"
#include "load/error.hpp"
#include "load/formats/other_formats.hpp"
#include "load/json/json_reader.hpp"
#include "load/nmea/nmea_reader.hpp"
#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

constexpr std::size_t lines_to_tell_by = 200;

enum class Kind { delimited, nmea, json };

// A table of decoded reports may have the sentence or the JSON in a column too.
bool is_header_with_position(std::string_view line) {
    for (const char separator : std::string_view(",;\t|")) {
        Record header;
        split_record(line, {separator, false}, header);
        if (std::ranges::any_of(header.fields, [](std::string_view name) {
                const std::optional<Suggestion> suggestion = suggest_role(name);
                return suggestion && (suggestion->role == Role::lat || suggestion->role == Role::point);
            }))
            return line.find_first_of("{}") == std::string_view::npos && header.fields.size() > 2;
    }
    return false;
}

bool has_sentence(std::string_view line) {
    const std::size_t start = find_sentence(line);
    return start != std::string_view::npos &&
           (line.substr(start + 3).starts_with("VD") || line.find('*', start) != std::string_view::npos);
}

// gpsd says these in JSON even to a client that has asked for NMEA.
bool is_gpsd_greeting(std::string_view line) {
    return std::ranges::any_of(
        std::array{R"({"class":"VERSION")", R"({"class":"DEVICE)", R"({"class":"WATCH")"},
        [&](const char* start) { return line.find(start) != std::string_view::npos; });
}

Kind kind_of(std::string_view head, const Format& format) {
    std::vector<std::string_view> lines = first_lines(head, lines_to_tell_by);
    std::erase_if(lines, is_gpsd_greeting);
    if (!lines.empty() && is_header_with_position(lines.front()))
        return Kind::delimited;
    if (is_json(lines))
        return Kind::json;
    if (format.columns.contains(Role::lat) || format.columns.contains(Role::point))
        return Kind::delimited;
    const auto sentence = std::ranges::find_if(lines, has_sentence);
    return sentence != lines.end() && std::none_of(lines.begin(), sentence, is_header_with_position)
               ? Kind::nmea
               : Kind::delimited;
}

// The fewest whole lines that tell the kind. A feed may be joined in mid-line, or start with a greeting.
std::size_t live_head_size(Input& text, const Format& format) {
    std::size_t size = 0;
    for (std::size_t lines = 0; lines < lines_to_tell_by; ++lines) {
        std::string_view head = text.peek(size + 1);
        std::size_t end = line_end(head, size);
        for (std::size_t seen = size; end == head.size() && head.size() > seen && end < longest_record;) {
            seen = head.size();
            head = text.peek(seen + 1);
            end = line_end(head, seen);
        }
        if (end == head.size())
            return end;
        size = end + 1;
        head = head.substr(0, size);
        // The end of a JSON line that was joined late may hold a sentence.
        const bool is_cut_json = head.find('{') == std::string_view::npos && trimmed(head).ends_with('}');
        if (!is_cut_json && (kind_of(head, format) != Kind::delimited || starts_table(head, format)))
            break;
    }
    return size;
}

// About 8% of packed data is such bytes, and text has next to none.
bool has_many_controls(std::string_view head) {
    head = head.substr(0, 1024);
    const auto is_control = [](unsigned char c) { return c < '\t' || (c > '\r' && c < '\x1A'); };
    return 32 * std::ranges::count_if(head, is_control) > std::ssize(head);
}

void refuse_what_is_no_text(std::string_view head) {
    if (head.find_first_not_of(" \t\r\n") == std::string_view::npos)
        throw NoReports(head.size() < longest_record ? "the file is empty" : "the first megabyte is blank");
    const std::size_t first_line = line_end(head);
    // An archive whose mark is damaged may hold plain text, and its headers would pass for bad rows.
    if (trimmed(head).empty() ||
        head.substr(0, std::min<std::size_t>(first_line, 128)).find('\0') != std::string_view::npos)
        throw IsBinary();
    if (first_line >= longest_record)
        throw NoReports("line 1 is longer than a megabyte");
}

} // namespace

void read_reports(Input& bytes, Intake& intake) {
    const Format& format = intake.format();
    if (!format.is_live)
        refuse_other_formats(bytes.peek(Input::block_size));
    Input text = decoded(bytes, format.encoding.empty() && !format.is_live ? apparent_encoding(bytes)
                                                                           : format.encoding);
    const std::size_t head_size = format.is_live ? live_head_size(text, format) : longest_record;
    const std::string_view head = text.peek(head_size).substr(0, head_size);
    if (format.is_live && head.empty())
        return;
    switch (kind_of(head, format)) {
    case Kind::nmea:
        return read_nmea(text, intake);
    case Kind::json:
        return read_json(text, head_size, intake);
    case Kind::delimited:
        refuse_what_is_no_text(head);
        const bool looks_packed = has_many_controls(head);
        try {
            return read_delimited(text, head_size, intake);
        } catch (const NoReports&) {
            if (looks_packed)
                throw IsBinary();
            throw;
        }
    }
}

} // namespace phen::load

#include "load/json/json_reader.hpp"

#include "load/bytes/lines.hpp"
#include "load/error.hpp"
#include "load/json/characters.hpp"
#include "load/json/flattener.hpp"
#include "load/json/json_rows.hpp"
#include "load/values/logged_time.hpp"
#include "load/values/text.hpp"

#include <algorithm>

#include <rapidjson/error/en.h>
#include <rapidjson/reader.h>

namespace phen::load {
namespace {

constexpr std::size_t lines_to_survey = 50;

// Numbers stay text, to be read as those of a table are. The rest is what Python and people write.
constexpr unsigned json_dialect = rapidjson::kParseStopWhenDoneFlag | rapidjson::kParseNumbersAsStringsFlag |
                                  rapidjson::kParseNanAndInfFlag | rapidjson::kParseCommentsFlag |
                                  rapidjson::kParseTrailingCommasFlag;

bool starts_value(std::string_view text) {
    if (!text.starts_with('[') && !text.starts_with('{'))
        return false;
    // "[2024-05-01 10:00]" and "[Title]" do not.
    const std::string_view next = trimmed(text.substr(1)).substr(0, 1);
    return next.empty() || next.find_first_of(text.starts_with('{') ? "\"'}/" : "{[]\"/") == 0;
}

// Or the fence around an example that was copied from a page.
bool is_comment(std::string_view line) {
    return line.starts_with("//") || line.starts_with("/*") || line.starts_with('*') ||
           line.starts_with("```");
}

bool ends_with_object(std::string_view line) {
    return line.ends_with('}') && line.find("{\"") != std::string_view::npos;
}

// An object that stops where no value could come next.
bool is_cut_object(std::string_view line) {
    return line.starts_with('{') && std::string_view("[{,:").find(line.back()) == std::string_view::npos &&
           line.find('/') == std::string_view::npos;
}

// Within one document, a whole object could be followed only by a comma or a bracket that closes.
bool has_value_on_each_line(const std::vector<std::string_view>& lines, bool is_live) {
    if (is_live)
        return !lines.back().ends_with('{') && !lines.back().ends_with('[');
    if (!starts_value(lines.front()) && !is_comment(lines.front()))
        return true;
    const auto is_whole = [](std::string_view line) {
        return (line.starts_with('{') && line.ends_with('}')) ||
               (line.starts_with('[') && line.ends_with(']'));
    };
    const bool starts_with_a_cut_line = lines.size() == 2 && lines[0].starts_with('{') &&
                                        !lines[0].ends_with('[') && !lines[0].ends_with(',') &&
                                        is_whole(lines[1]);
    return starts_with_a_cut_line ||
           std::ranges::adjacent_find(lines, [&](std::string_view line, std::string_view next) {
               return (is_whole(line) && next.find_first_of(",]}/`") != 0) ||
                      (is_cut_object(line) && is_whole(next));
           }) != lines.end();
}

struct Events : rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Events> {
    Events(Flattener& flattener, const Characters& characters)
        : flattener(flattener), characters(characters) {}

    bool Bool(bool value) {
        flattener.value(value ? "true" : "false");
        return true;
    }
    bool String(const char* text, unsigned size, bool /*copy*/) {
        flattener.value({text, size});
        return true;
    }
    bool Key(const char* text, unsigned size, bool /*copy*/) {
        flattener.key({text, size});
        return true;
    }
    bool StartObject() {
        flattener.open(true, characters.line());
        return true;
    }
    bool StartArray() {
        flattener.open(false, characters.line());
        return true;
    }
    bool EndObject(unsigned /*members*/) {
        flattener.close();
        return true;
    }
    bool EndArray(unsigned /*elements*/) {
        flattener.close();
        return true;
    }

    Flattener& flattener;
    const Characters& characters;
};

// MQTT clients print the topic first, as in vessels-v2/230123456/location.
std::string_view vessel_in_topic(std::string_view topic) {
    while (topic.find('/') != std::string_view::npos)
        if (const std::string_view level = take_field(topic, '/');
            level.size() == 9 && std::ranges::all_of(level, is_digit))
            return level;
    return {};
}

class JsonReader {
public:
    JsonReader(Input& text, bool has_value_on_each_line, bool numbers_records, Intake& intake)
        : intake_(intake), has_value_on_each_line_(has_value_on_each_line), numbers_records_(numbers_records),
          characters_(text, has_value_on_each_line), rows_(intake),
          flattener_(intake.format(), rows_.names(), [this](Record& row) { take(row); }) {
        if (numbers_records)
            intake.tally().line_noun = "record";
    }

    void read() {
        try {
            while (!characters_.is_at_end())
                has_value_on_each_line_ ? read_line() : read_document();
            rows_.finish();
        } catch (const InputError& error) {
            // Archives often have JSON about their data beside it.
            if (rows_.may_hold_reports() || dynamic_cast<const Damaged*>(&error) != nullptr)
                throw;
            refuse_lists();
            rows_.refuse_error_reply();
            throw NoReports(error.what());
        }
        if (intake_.tally().rows == 0)
            refuse_lists();
    }

private:
    void refuse_lists() const {
        if (flattener_.has_met_keyless_values())
            throw NoReports("this JSON holds lists of values; each report must be an object, with keys that "
                            "name its values");
    }

    void take(Record& row) {
        ++records_;
        characters_.start_record();
        if (numbers_records_)
            row.line = records_;
        rows_.add(row);
    }

    bool parse_value(std::string_view prefix) {
        flattener_.start(logged_time(prefix, intake_.format().time), vessel_in_topic(prefix));
        Events events(flattener_, characters_);
        return !parser_.Parse<json_dialect>(characters_, events).IsError();
    }

    [[noreturn]] void refuse_syntax() {
        const std::string place = "line " + std::to_string(characters_.line());
        if (characters_.is_at_end() || (has_value_on_each_line_ && characters_.is_at_line_end()))
            throw InputError("the JSON is truncated on " + place);
        throw InputError(place + " is not valid JSON, after " + counted(records_, "record") + ": " +
                         lower_case(rapidjson::GetParseError_En(parser_.GetParseErrorCode())));
    }

    // After a fault in a document, nothing tells where the next record starts.
    void read_document() {
        const char next = characters_.Peek();
        if (static_cast<unsigned char>(next) <= ' ' || next == ',' || next == ';') {
            characters_.advance();
        } else if (next == '`') {
            skip_rest_of_line();
        } else if (!parse_value("") && parser_.GetParseErrorCode() != rapidjson::kParseErrorDocumentEmpty) {
            if (!intake_.format().is_live)
                refuse_syntax();
            intake_.skip_malformed(characters_.line(), Reason::bad_json);
            skip_rest_of_line();
        }
    }

    void read_line() {
        const std::int64_t line = characters_.line();
        characters_.start_record();
        try {
            read_values(line);
        } catch (const OverLimit&) {
            if (!intake_.format().is_live)
                throw;
            intake_.skip_malformed(line, Reason::bad_json);
        }
        skip_rest_of_line();
    }

    void read_values(std::int64_t line) {
        for (bool is_first = true;; is_first = false) {
            read_prefix();
            const std::string_view prefix = trimmed(prefix_);
            if (characters_.is_at_line_end()) {
                if (prefix.empty() || prefix == "," || is_comment(prefix) || prefix.starts_with('#'))
                    return is_first ? intake_.pass_over(line) : void();
                return intake_.skip_malformed(line, Reason::bad_json);
            }
            // The start of the line is lost, and what follows is only a part of its record.
            if (prefix.ends_with("\":") || prefix.find('}') != std::string_view::npos)
                return intake_.skip_malformed(line, Reason::bad_json);
            const std::int64_t before = records_;
            if (parse_value(prefix)) {
                if (records_ == before)
                    intake_.pass_over(line);
                continue;
            }
            // Part of the line's list has been taken, and the rest is lost.
            if (records_ > before && !intake_.format().is_live)
                refuse_syntax();
            return intake_.skip_malformed(line, Reason::bad_json);
        }
    }

    // What a logger has put before the value, which may itself be in brackets.
    void read_prefix() {
        prefix_.clear();
        while (!characters_.is_at_line_end() && characters_.Peek() != '{' && !is_at_array())
            prefix_ += characters_.advance();
    }

    bool is_at_array() { return characters_.Peek() == '[' && starts_value(characters_.ahead(2)); }

    void skip_rest_of_line() {
        for (; !characters_.is_at_line_end(); characters_.advance())
            if (intake_.format().is_live)
                characters_.start_record();
        if (!characters_.is_at_end())
            characters_.advance();
    }

    Intake& intake_;
    bool has_value_on_each_line_;
    bool numbers_records_;
    Characters characters_;
    JsonRows rows_;
    Flattener flattener_;
    rapidjson::Reader parser_;
    std::string prefix_;
    std::int64_t records_ = 0;
};

} // namespace

bool is_json(const std::vector<std::string_view>& lines) {
    const auto first = std::ranges::find_if_not(lines, is_comment);
    return (first != lines.end() && starts_value(*first)) ||
           2 * std::ranges::count_if(lines, ends_with_object) >= std::max<std::int64_t>(std::ssize(lines), 1);
}

void read_json(Input& text, std::size_t head_size, Intake& intake) {
    const bool is_live = intake.format().is_live;
    const std::vector<std::string_view> lines =
        first_lines(text.peek(head_size).substr(0, head_size), lines_to_survey);
    const bool is_one_line = lines.size() == 1 && !is_live;
    JsonReader(text, has_value_on_each_line(lines, is_live), is_one_line, intake).read();
}

} // namespace phen::load

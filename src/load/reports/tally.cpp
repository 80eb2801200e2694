#include "load/reports/tally.hpp"

#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

std::string line_list(const Tally& tally, const Skipped& skipped) {
    if (skipped.first_lines.empty())
        return "";
    std::vector<std::string> lines;
    for (const std::int64_t line : skipped.first_lines)
        lines.push_back(std::to_string(line));
    if (skipped.count > std::ssize(lines))
        lines.emplace_back("...");
    return std::string(" (") + tally.line_noun + (skipped.count == 1 ? " " : "s ") + joined(lines, ", ") +
           ")";
}

} // namespace

const char* in_words(Reason reason) {
    static constexpr std::array words{"wrong number of fields",
                                      "not valid JSON",
                                      "malformed sentence",
                                      "wrong checksum",
                                      "message with a part missing",
                                      "message too short for its type",
                                      "no AIS report",
                                      "another type of message",
                                      "no usable vessel number",
                                      "no usable time",
                                      "no usable position",
                                      "base station",
                                      "aid to navigation",
                                      "aircraft",
                                      "distress beacon",
                                      "dropped, as the buffer was full",
                                      "refused by the server",
                                      "duplicate of an earlier row",
                                      "already stored"};
    static_assert(words.size() == std::tuple_size_v<decltype(Tally::skipped)>);
    return words[static_cast<std::size_t>(reason)];
}

// A message in parts may be given up long after its line.
void Skipped::add(std::int64_t line) {
    ++count;
    if (first_lines.size() == lines_kept && line >= first_lines.back())
        return;
    first_lines.insert(std::ranges::upper_bound(first_lines, line), line);
    first_lines.resize(std::min(first_lines.size(), lines_kept));
}

void Skipped::add(const Skipped& more) {
    for (const std::int64_t line : more.first_lines)
        add(line);
    count += more.count - std::ssize(more.first_lines);
}

void Tally::add(const Tally& more) {
    loaded += more.loaded;
    vessels += more.vessels;
    declarations += more.declarations;
    for (std::size_t i = 0; i < skipped.size(); ++i)
        skipped[i].add(more.skipped[i]);
    for (const std::string& text : more.notes)
        note(text);
}

bool Tally::note(const std::string& text) {
    const bool is_new = std::ranges::count(notes, text) == 0;
    if (is_new)
        notes.push_back(text);
    return is_new;
}

std::string details(const Tally& tally) {
    std::string text;
    for (const std::string& finding : tally.findings)
        text += "\n  " + finding;
    if (tally.without_position > 0)
        text += "\n  read " + std::to_string(tally.without_position) + " for particulars alone";
    for (std::size_t i = 0; i < tally.skipped.size(); ++i)
        if (const Skipped& skipped = tally.skipped[i]; skipped.count > 0)
            text += "\n  skipped " + std::to_string(skipped.count) + ": " + in_words(static_cast<Reason>(i)) +
                    line_list(tally, skipped);
    if (tally.unreadable_motion.count > 0)
        text += "\n  note: a speed, course or heading that is no number is NULL in " +
                counted(tally.unreadable_motion.count, tally.row_noun) +
                line_list(tally, tally.unreadable_motion);
    for (const std::string& note : tally.notes)
        text += "\n  note: " + note;
    return text;
}

std::string summary(const Tally& tally) {
    std::string text = tally.source + ": " + tally.verb + " " + std::to_string(tally.loaded) + " of " +
                       counted(tally.rows, tally.row_noun);
    if (tally.declarations > 0)
        text += ", " + counted(tally.declarations, "declaration");
    if (tally.vessels > 0)
        text += ", and the particulars of " + counted(tally.vessels, "vessel");
    return text + details(tally);
}

} // namespace phen::load

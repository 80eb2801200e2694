#include "load/reports/tally.hpp"

#include "load/values/text.hpp"

namespace phen::load {
namespace {

std::string line_list(const Skipped& skipped) {
    std::vector<std::string> lines;
    for (const std::int64_t line : skipped.first_lines)
        lines.push_back(std::to_string(line));
    if (skipped.count > std::ssize(lines))
        lines.emplace_back("...");
    return (skipped.count == 1 ? " (line " : " (lines ") + joined(lines, ", ") + ")";
}

} // namespace

std::string skipped_lines(const Tally& tally) {
    static constexpr std::array reasons{"wrong number of fields",
                                        "no usable vessel number",
                                        "no usable time",
                                        "no usable position",
                                        "base station",
                                        "aid to navigation",
                                        "duplicate of an earlier row",
                                        "already stored"};
    static_assert(reasons.size() == std::tuple_size_v<decltype(Tally::skipped)>);
    std::string text;
    for (std::size_t i = 0; i < reasons.size(); ++i) {
        const Skipped& skipped = tally.skipped[i];
        if (skipped.count > 0)
            text += "\n  skipped " + std::to_string(skipped.count) + ": " + reasons[i] + line_list(skipped);
    }
    return text;
}

std::string summary(const Tally& tally) {
    std::string text =
        tally.source + ": loaded " + std::to_string(tally.loaded) + " of " + counted(tally.rows, "row");
    if (tally.vessels > 0)
        text += ", and the name or type of " + counted(tally.vessels, "vessel");
    text += "\n  columns: " + tally.columns + skipped_lines(tally);
    if (tally.unreadable_motion.count > 0)
        text += "\n  note: a speed, course or heading that is no number is NULL in " +
                counted(tally.unreadable_motion.count, "row") + line_list(tally.unreadable_motion);
    for (const std::string& note : tally.notes)
        text += "\n  note: " + note;
    return text;
}

} // namespace phen::load

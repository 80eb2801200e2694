#include "load/columns/vessel_column.hpp"

#include "load/error.hpp"
#include "load/values/stations.hpp"
#include "load/values/text.hpp"

#include <algorithm>
#include <set>

namespace phen::load {
namespace {

bool is_whole_number(std::string_view field) {
    return parse_integer(field).has_value();
}

bool holds_ship_mmsi(std::string_view field) {
    return is_ship_mmsi(parse_integer(field).value_or(0));
}

// Counts rows or messages, and so identifies nothing.
bool is_serial(const Table& table, Column column) {
    constexpr std::size_t rows_to_show_it = 20;
    const std::vector<std::string_view> values = values_of(table, column);
    return values.size() >= rows_to_show_it && std::set(values.begin(), values.end()).size() == values.size();
}

std::vector<Candidate> vessel_candidates(const Table& table) {
    const std::vector<Candidate> named = named_for(table, Role::mmsi);
    std::vector<Candidate> candidates;
    std::vector<Candidate> lettered;
    for (const auto& [column, confidence, nesting] : named) {
        const bool is_exact = confidence == Confidence::exact;
        if (is_exact || table.sample.empty() || mostly(table, column, holds_ship_mmsi))
            candidates.push_back({column, is_exact ? confidence : Confidence::likely, nesting});
        else if (!values_of(table, column).empty() &&
                 !(is_serial(table, column) && (named.size() > 1 || confidence == Confidence::vague)))
            (mostly(table, column, is_whole_number) ? candidates : lettered)
                .push_back({column, confidence, nesting});
    }
    for (const Column column : unnamed_with(table, holds_ship_mmsi))
        candidates.push_back({column, Confidence::by_values});
    // Letters lose to numbers, except to those of a column that may just as well number the rows.
    const auto is_vague = [](const Candidate& candidate) {
        return candidate.confidence == Confidence::vague;
    };
    if (!candidates.empty())
        std::erase_if(lettered, is_vague);
    if (std::ranges::all_of(candidates, is_vague))
        candidates.insert(candidates.end(), lettered.begin(), lettered.end());
    return candidates;
}

} // namespace

bool names_vessels_surely(const Table& table) {
    return std::ranges::any_of(named_for(table, Role::mmsi), [](const Candidate& candidate) {
        return candidate.confidence != Confidence::vague;
    });
}

void find_vessel_column(const Chooser& chooser, Layout& layout) {
    const Table& table = chooser.table;
    if (!chooser.format.vessel.empty()) {
        if (names_vessels_surely(table) && !chooser.is_given(Role::mmsi))
            throw InputError("--mmsi is for a file that names no vessel, but this one has " +
                             table.label(named_for(table, Role::mmsi).front().column) +
                             "; add --mmsi-column none to ignore that");
        return;
    }
    layout[Role::mmsi] = chooser.pick(Role::mmsi, vessel_candidates(table));
    if (!layout.has(Role::mmsi))
        throw InputError(missing_column_message(table, Role::mmsi) +
                         "; if it is the track of one vessel, give that with --mmsi");
    const Column column = layout[Role::mmsi].front();
    const std::vector<std::string_view> keys = values_of(table, column);
    if (!chooser.format.has_text_keys && !keys.empty() && !mostly(table, column, is_whole_number))
        throw InputError("the vessel keys in " + table.label(column) + " are not numbers, such as " +
                         shown(*std::ranges::find_if_not(keys, is_whole_number)) + "; " + text_key_advice +
                         ", or --mmsi-column names another column");
    layout.has_real_mmsis = keyword(table.names[column]).find("mmsi") != std::string::npos ||
                            mostly(table, column, holds_ship_mmsi);
}

} // namespace phen::load

#include "load/columns/kinds.hpp"

#include "load/values/stations.hpp"
#include "load/values/text.hpp"

#include <algorithm>

namespace phen::load {
namespace {

// A real feed has the odd message of a type that does not exist.
bool holds_message_types(const Table& table, Column column) {
    const std::vector<double> numbers = numbers_of(table, {column});
    const bool counts_up = numbers.size() > 3 && std::ranges::adjacent_find(numbers, [](double a, double b) {
                                                     return b != a + 1;
                                                 }) == numbers.end();
    const std::int64_t strays = std::ranges::count_if(
        numbers, [](double number) { return number < 1 || number > last_message_type; });
    return !numbers.empty() && !counts_up && 100 * strays <= std::ssize(numbers);
}

std::vector<Candidate> message_candidates(const Table& table) {
    std::vector<Candidate> candidates = named_for(table, Role::message_type);
    std::erase_if(candidates,
                  [&](const Candidate& named) { return !holds_message_types(table, named.column); });
    // Beside a column that is surely the message's, a "type" is the ship's, even while all its codes are low.
    if (candidates.empty())
        for (const Candidate& type : named_for(table, Role::type))
            if (type.confidence != Confidence::exact && holds_message_types(table, type.column))
                candidates.push_back(type);
    return candidates;
}

// Such as "Position" or "VESSEL_METADATA", which is no type of ship.
bool is_kind_of_record(std::string_view field) {
    const std::string text = keyword(field);
    return is_among(text, "ais update dynamic") ||
           std::ranges::any_of(
               std::array{"position", "location", "static", "metadata", "report", "message"},
               [&](const char* word) { return text.starts_with(word) || text.ends_with(word); });
}

Columns columns_of(const std::vector<Candidate>& candidates) {
    Columns columns;
    for (const Candidate& candidate : candidates)
        columns.push_back(candidate.column);
    return columns;
}

// Those with numbers, and then those with names.
Columns all_message_columns(const Table& table) {
    Columns columns = columns_of(message_candidates(table));
    const auto is_name = [](std::string_view field) {
        return is_letter(field.front()) && message_type_of(field) != 0;
    };
    for (const Candidate& named : named_for(table, Role::message_type))
        if (std::ranges::any_of(values_of(table, named.column), is_name))
            columns.push_back(named.column);
    return columns;
}

} // namespace

void find_kinds(const Chooser& chooser, Layout& layout) {
    const Table& table = chooser.table;
    const auto is_station = [](std::string_view field) {
        return station_of_description(field) != Station::unknown || is_kind_of_record(field);
    };
    const std::vector<Candidate> messages = message_candidates(table);
    std::vector<Candidate> stations = named_for(table, Role::station);
    std::vector<Candidate> types;
    for (const Candidate& candidate : named_for(table, Role::type)) {
        if (std::ranges::count(messages, candidate.column, &Candidate::column) > 0)
            continue;
        const bool is_unsure = candidate.confidence != Confidence::exact;
        (is_unsure && mostly(table, candidate.column, is_station) ? stations : types).push_back(candidate);
    }
    // A code and its description side by side say the same.
    const auto holds_codes = [&](const Candidate& type) {
        return mostly(table, type.column,
                      [](std::string_view field) { return parse_integer(field).has_value(); });
    };
    if (std::ranges::any_of(types, holds_codes))
        for (Candidate& type : types)
            if (!holds_codes(type))
                type.confidence = Confidence::vague;
    layout[Role::type] = chooser.pick(Role::type, types);
    layout[Role::message_type] = chooser.pick(Role::message_type, messages);
    layout[Role::station] = chooser.pick(Role::station, stations);
    if (!layout.has(Role::station) && !chooser.is_given(Role::station))
        layout[Role::station] = layout[Role::type];
}

void add_message_columns(const Table& table, Layout& layout) {
    for (const Column column : all_message_columns(table))
        if (!layout.uses(column))
            layout[Role::message_type].push_back(column);
}

Table rows_from_ships(const Table& table) {
    const Columns vessels = columns_of(named_for(table, Role::mmsi));
    const Columns messages = all_message_columns(table);
    Table ships = table;
    std::erase_if(ships.sample, [&](const Record& row) {
        const std::int64_t type = message_type_of(row[messages]);
        return (!vessels.empty() && row[vessels].empty()) ||
               (type != 0 && !gives_ship_position(type) && !gives_particulars(type));
    });
    return ships.sample.empty() ? table : ships;
}

} // namespace phen::load

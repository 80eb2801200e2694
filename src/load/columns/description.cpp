#include "load/columns/description.hpp"

#include "load/values/text.hpp"

namespace phen::load {

std::vector<std::string> describe(const Layout& layout, const Table& table) {
    std::vector<std::string> read;
    const auto add = [&](const char* name, Role role) {
        if (layout.has(role))
            read.push_back(name + (' ' + table.label(layout[role].front())));
    };
    add("mmsi", Role::mmsi);
    if (!layout.times.empty())
        read.push_back("time " + time_label(table, layout.times.front()));
    for (const ColumnOption& option : column_options) {
        const std::string name = option.name;
        if (option.role != Role::mmsi && option.role != Role::station && option.role != Role::message_type)
            add(name.substr(0, name.rfind('-')).c_str(), option.role);
    }
    add("bow", Role::to_bow);
    add("stern", Role::to_stern);
    add("port", Role::to_port);
    add("starboard", Role::to_starboard);

    constexpr std::size_t most_listed = 60;
    std::vector<std::string> ignored;
    std::int64_t unlisted = 0;
    for (Column column = 0; column < table.names.size(); ++column) {
        const bool is_blank =
            table.names[column].empty() && ignored.size() < most_listed && values_of(table, column).empty();
        if (layout.uses(column) || is_blank)
            continue;
        if (ignored.size() < most_listed)
            ignored.push_back(table.label(column));
        else
            ++unlisted;
    }
    if (unlisted > 0)
        ignored.push_back("and " + std::to_string(unlisted) + " more");
    std::vector<std::string> findings{"columns: " + joined(read, ", ")};
    if (!ignored.empty())
        findings.push_back("ignored: " + joined(ignored, ", "));
    return findings;
}

} // namespace phen::load

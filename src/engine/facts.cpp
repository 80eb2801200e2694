#include "engine/facts.hpp"

namespace phen {

FactStore::Entity& FactStore::entity(Value value) {
    if (value >= places.size())
        places.resize(value + 1);
    if (places[value] == 0) {
        all.push_back({value, Facts(node_count)});
        places[value] = static_cast<std::uint32_t>(all.size());
    }
    return all[places[value] - 1];
}

Row& FactStore::row_for(Table& rows, std::size_t leaf, const Key& key) {
    constexpr std::size_t searched = 8;
    for (Row& row : std::span(rows).first(std::min(rows.size(), searched)))
        if (row.key == key)
            return row;
    if (rows.size() >= searched) {
        Key place = key;
        place.push_back(static_cast<Value>(leaf));
        if (const auto [entry, is_new] = distant_rows.try_emplace(std::move(place), rows.size()); !is_new)
            return rows[entry->second];
    }
    return rows.emplace_back(Row{key, {}});
}

} // namespace phen

// Gathers spans for each entity and leaf while the input is read.
#pragma once

#include "engine/query.hpp"

#include <boost/functional/hash.hpp>
#include <unordered_map>

namespace phen {

class FactStore {
public:
    struct Entity {
        Value value;
        Facts facts;
    };

    explicit FactStore(const Division& division) : node_count(division.nodes.size()) {}

    // The reference holds until the next call. An undivided stream's entity is no_value.
    Entity& entity(Value value);

    void add(Entity& entity, std::size_t leaf, const Key& key, Span span) {
        Table& rows = entity.facts[leaf];
        (!rows.empty() && rows.back().key == key ? rows.back() : row_for(rows, leaf, key))
            .spans.push_back(span);
    }

    bool has(Value value) const { return value < places.size() && places[value] != 0; }

    // In the order they were first met.
    std::vector<Entity>& entities() { return all; }

private:
    struct KeyHash {
        std::size_t operator()(const Key& key) const { return boost::hash_range(key.begin(), key.end()); }
    };

    Row& row_for(Table& rows, std::size_t leaf, const Key& key);

    std::size_t node_count;
    std::vector<Entity> all;
    std::vector<std::uint32_t> places; // by value: one more than its place in `all`
    // By key and leaf, for rows that are too far down their table to search for. A key names its entity.
    std::unordered_map<Key, std::size_t, KeyHash> distant_rows;
};

} // namespace phen

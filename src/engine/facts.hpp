// Gathers what the leaves find while the input is read.
//
// Rows come in order of time, so successive rows belong to different entities. Sorting each finding into its
// leaf's table at once would miss the cache several times a row. Instead each entity has one compact log,
// which is unpacked just before the entity is evaluated.
#pragma once

#include "engine/query.hpp"

#include <boost/functional/hash.hpp>
#include <unordered_map>

namespace phen {

class FactStore {
public:
    // Stands for a leaf and one of its keys, with no_value in the place of the entity.
    using Slot = std::uint32_t;

    struct Mark {
        Time time;
        std::uint64_t slots; // a bit for each of the first slots, or one_slot and the number of a later one
    };

    struct Entity {
        Value value;
        std::vector<Mark> instants;
        std::vector<std::pair<Slot, Span>> intervals;
    };

    explicit FactStore(const Division& division) : node_count(division.nodes.size()) {}

    Slot slot(std::size_t leaf, const Key& key);

    // The reference holds until the next call. An undivided stream's entity is no_value.
    Entity& entity(Value value) {
        return value < places.size() && places[value] != 0 ? all[places[value] - 1] : add_entity(value);
    }

    void add(Value value, Slot slot, Span span) {
        if (!span.is_instant()) {
            entity(value).intervals.emplace_back(slot, span);
            return;
        }
        std::vector<Mark>& marks = entity(value).instants;
        if (slot >= slots_with_a_bit)
            marks.push_back({span.start, one_slot | slot});
        else if (!marks.empty() && marks.back().time == span.start && (marks.back().slots & one_slot) == 0)
            marks.back().slots |= std::uint64_t{1} << slot;
        else
            marks.push_back({span.start, std::uint64_t{1} << slot});
    }

    // In the order they were first met.
    std::vector<Entity>& entities() { return all; }

    // Empties the entity's log.
    Facts take(Entity& entity);

private:
    static constexpr Slot slots_with_a_bit = 63;
    static constexpr std::uint64_t one_slot = std::uint64_t{1} << slots_with_a_bit;

    struct KeyHash {
        std::size_t operator()(const Key& key) const { return boost::hash_range(key.begin(), key.end()); }
    };

    Entity& add_entity(Value value);

    std::size_t node_count;
    std::vector<Entity> all;
    std::vector<std::uint32_t> places; // by value: one more than its place in `all`

    // A slot's name is its key, and then its leaf.
    std::unordered_map<Key, Slot, KeyHash> slots_by_name;
    std::vector<const Key*> names;
    std::vector<Spans> unpacked; // by slot, and empty between calls of take()
};

} // namespace phen

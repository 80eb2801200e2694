// Gathers what the leaves find while the input is read.
//
// Rows come in order of time, so successive rows belong to different entities. Sorting each finding into its
// leaf's table at once would miss the cache several times a row. Instead each entity has one compact log,
// which is unpacked just before the entity is evaluated.
#pragma once

#include "engine/query.hpp"

#include <boost/functional/hash.hpp>
#include <functional>
#include <unordered_map>
#include <utility>

namespace phen {

class FactStore {
public:
    // Stands for a leaf and one of its keys, with no_value in the place of the entity.
    using Slot = std::uint32_t;

    // The slots that have an instant. A row needs one mark.
    struct Mark {
        Time time;
        std::uint32_t first_slots = 0; // a bit for each
        Slot later_slot = 0;           // or a group of them, or 0 for none
    };

    static constexpr Slot slots_with_a_bit = 32;

    struct Interval {
        Slot slot;
        Span span;
    };

    struct Entity {
        Value value;
        std::vector<Mark> instants;
        std::vector<Interval> intervals;
        std::vector<std::vector<Mark>> adopted;
        Slot last_group = 0;

        // Moves the adopted logs into `instants`. Logs that were in order of time give one that is.
        void gather();
    };

    explicit FactStore(const Division& division) : node_count(division.nodes.size()) {}

    Slot slot(std::size_t leaf, const Key& key);
    std::size_t slot_count() const { return names.size(); }
    std::pair<std::size_t, Key> meaning_of(Slot slot) const;

    // The reference holds until the next call. An undivided stream's entity is no_value.
    Entity& entity(Value value) {
        return value < places.size() && places[value] != 0 ? all[places[value] - 1] : add_entity(value);
    }

    // Has the end of the entity's log fetched, for a row that is about to come.
    void expect(Value value) {
        if (value < places.size() && places[value] != 0)
            __builtin_prefetch(std::to_address(all[places[value] - 1].instants.end()), 1);
    }

    // Between these two, add() gives a row's findings.
    void begin_row(Value value, Span span) {
        row_entity = value;
        row_span = span;
        mark = {span.start};
    }

    void end_row() {
        if (mark.first_slots == 0 && later_slots.empty())
            return;
        Entity& owner = entity(row_entity);
        if (!later_slots.empty())
            mark.later_slot = later_slots.size() == 1 ? later_slots[0] : group_for(owner);
        owner.instants.push_back(mark);
        later_slots.clear();
    }

    void add(Slot slot) {
        if (!row_span.is_instant()) {
            entity(row_entity).intervals.push_back({slot, row_span});
        } else if (slot < slots_with_a_bit) {
            mark.first_slots |= std::uint32_t{1} << slot;
        } else {
            later_slots.push_back(slot);
        }
    }

    // Without a branch on `holds`, which the processor cannot foresee.
    void add_if(bool holds, Slot slot) {
        if (slot < slots_with_a_bit && row_span.is_instant())
            mark.first_slots |= static_cast<std::uint32_t>(holds) << slot;
        else if (holds)
            add(slot);
    }

    // An entity's log with no groups in it, for another store to adopt.
    std::vector<Mark> ungrouped(const Entity& entity) const;

    // Takes in part of another store's log for an entity. `slots` has this store's slot for each of that
    // one's.
    void adopt(Value value, std::span<const Mark> marks, std::span<const Slot> slots);

    // Forgets each entity for which `takes` is true.
    void hand_over(const std::function<bool(Entity&)>& takes);

    // In the order they were first met.
    std::vector<Entity>& entities() { return all; }

    // Empties the entity's log.
    Facts take(Entity& entity);

private:
    static constexpr Slot first_group = Slot{1} << 31;

    struct KeyHash {
        std::size_t operator()(const Key& key) const { return boost::hash_range(key.begin(), key.end()); }
    };

    Entity& add_entity(Value value);
    Slot group_for(Entity& entity);
    std::span<const Slot> members_of(const Slot& slot_or_group) const;

    std::size_t node_count;
    std::vector<Entity> all;
    std::vector<std::uint32_t> places; // by value: one more than its place in `all`

    Value row_entity = no_value;
    Span row_span{};
    Mark mark{};
    std::vector<Slot> later_slots;
    std::vector<Slot> groups; // each is a count, and that many slots

    // A slot's name is its key, and then its leaf.
    std::unordered_map<Key, Slot, KeyHash> slots_by_name;
    std::vector<const Key*> names;
    std::vector<Spans> unpacked; // by slot, and empty between calls of take()
};

} // namespace phen

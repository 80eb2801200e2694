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

namespace phen {

class FactStore {
public:
    // Stands for a leaf and one of its keys, with no_value in the place of the entity.
    using Slot = std::uint32_t;
    static constexpr Slot slots_with_a_bit = 32;

    // Successive instants with the same findings, as most of an entity's are. Its instants and its listed
    // slots go on to where the next stretch's begin.
    struct Stretch {
        std::uint32_t first_instant;
        std::uint32_t first_listed;
        std::uint32_t slot_bits;
    };

    struct Interval {
        Slot slot;
        Span span;
    };

    // A row has one for each of a leaf's sampled columns.
    struct Sample {
        Time time;
        Payload payload; // if it is large, its place in the log's storage
        Slot slot;
        bool is_large;
    };

    struct Log {
        std::vector<Time> instants;
        std::vector<Stretch> stretches;
        std::vector<Slot> listed;
        std::vector<Interval> intervals;
        std::vector<Sample> samples;
        std::vector<std::uint64_t> storage;
    };

    struct Entity {
        Value value;
        std::uint32_t piece = 0; // that its last stretch belongs to
        Log log;
    };

    explicit FactStore(const Division& division) : nodes(division.nodes) {}

    Slot slot(std::size_t leaf, const Key& key);
    std::size_t slot_count() const { return names.size(); }
    std::pair<std::size_t, Key> meaning_of(Slot slot) const;

    // The reference holds until the next call. An undivided stream's entity is no_value.
    Entity& entity(Value value) {
        return value < places.size() && places[value] != 0 ? all[places[value] - 1] : add_entity(value);
    }

    // No stretch goes on past this, so that another store's may later come in between.
    void begin_piece() { ++piece; }

    // Has the ends of the entities' logs fetched, for rows that are about to come.
    void expect(std::span<const Value> entities) const;

    // Between these two, add() gives a row's findings.
    void begin_row(Value value, Span span) {
        row_entity = value;
        row_span = span;
    }
    void end_row();

    void add(Slot slot) {
        if (slot < slots_with_a_bit)
            row_bits |= std::uint32_t{1} << slot;
        else
            row_listed.push_back(slot);
    }

    // Without a branch on `holds`, which the processor cannot foresee.
    void add_if(bool holds, Slot slot) {
        if (slot < slots_with_a_bit)
            row_bits |= static_cast<std::uint32_t>(holds) << slot;
        else if (holds)
            add(slot);
    }

    void add_sample(Slot slot, Payload small) {
        entity(row_entity).log.samples.push_back({row_span.start, small, slot, false});
    }
    void add_sample(Slot slot, std::span<const std::byte> large);

    // Takes in another store's log for an entity. `slots` has this store's slot for each of that one's.
    void adopt(Value value, const Log& log, std::span<const Slot> slots);

    // Forgets each entity for which `takes` is true.
    void hand_over(const std::function<bool(const Entity&)>& takes);

    // In the order they were first met.
    std::vector<Entity>& entities() { return all; }

    struct Digest {
        Fingerprint hash; // of the findings that reach the time, and the same in any process
        bool has_earlier; // whether any starts before it
    };
    Digest digest(const Entity& entity, Time from, Spelling& spelling);

    // These two empty the entity's log. The first must come first.
    Samples take_samples(Entity& entity) const;
    Facts take(Entity& entity);

private:
    struct KeyHash {
        std::size_t operator()(const Key& key) const { return boost::hash_range(key.begin(), key.end()); }
    };

    Entity& add_entity(Value value);
    std::pair<std::size_t, Key> key_of(Slot slot, Value entity) const;
    void begin_stretch(Log& log);
    Fingerprint hash_of(Slot slot, Spelling& spelling);

    std::span<const PlanNode> nodes;
    std::vector<Entity> all;
    std::vector<std::uint32_t> places; // by value: one more than its place in `all`
    std::uint32_t piece = 1;

    Value row_entity = no_value;
    Span row_span{};
    std::uint32_t row_bits = 0;
    std::vector<Slot> row_listed;

    // A slot's name is its key, and then its leaf.
    std::unordered_map<Key, Slot, KeyHash> slots_by_name;
    std::vector<const Key*> names;
    std::vector<Fingerprint> hashes; // by slot, or 0 until it is wanted

    // By slot, and empty or zero between calls of take().
    std::vector<Spans> unpacked;
    std::vector<std::size_t> sizes;
};

} // namespace phen

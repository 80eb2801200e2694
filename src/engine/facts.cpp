#include "engine/facts.hpp"

#include "algebra/interrupt.hpp"
#include "engine/storage/codec.hpp"

#include <bit>
#include <cstring>
#include <numeric>
#include <ranges>
#include <utility>

namespace phen {
namespace {

using Slot = FactStore::Slot;

template <typename Visit>
void for_each_slot(std::uint32_t bits, std::span<const Slot> listed, Visit visit) {
    for (; bits != 0; bits &= bits - 1)
        visit(static_cast<Slot>(std::countr_zero(bits)));
    std::ranges::for_each(listed, visit);
}

struct StretchView {
    StretchView(const FactStore::Log& log, std::size_t number)
        : instants(log.instants), listed(log.listed), bits(log.stretches[number].slot_bits) {
        if (number + 1 < log.stretches.size()) {
            instants = instants.first(log.stretches[number + 1].first_instant);
            listed = listed.first(log.stretches[number + 1].first_listed);
        }
        instants = instants.subspan(log.stretches[number].first_instant);
        listed = listed.subspan(log.stretches[number].first_listed);
    }

    std::span<const Time> instants;
    std::span<const Slot> listed;
    std::uint32_t bits;
};

// A log is a few runs that are each in order of time, one from each process that read. Rows that were read in
// any order are left to be sorted later.
std::vector<std::uint32_t> stretches_by_time(const FactStore::Log& log) {
    constexpr int most_runs = 16;
    const auto is_earlier = [&](std::uint32_t a, std::uint32_t b) {
        return log.instants[log.stretches[a].first_instant] < log.instants[log.stretches[b].first_instant];
    };
    std::vector<std::uint32_t> order(log.stretches.size());
    std::iota(order.begin(), order.end(), 0);
    auto merged = std::ranges::is_sorted_until(order, is_earlier);
    for (int run = 1; run < most_runs && merged != order.end(); ++run) {
        poll_interrupts();
        const auto run_end = std::is_sorted_until(merged, order.end(), is_earlier);
        std::inplace_merge(order.begin(), merged, run_end, is_earlier);
        merged = run_end;
    }
    return order;
}

} // namespace

FactStore::Entity& FactStore::add_entity(Value value) {
    if (value >= places.size())
        places.resize(value + 1);
    places[value] = static_cast<std::uint32_t>(all.size() + 1);
    return all.emplace_back(Entity{value, 0, {}});
}

FactStore::Slot FactStore::slot(std::size_t leaf, const Key& key) {
    Key name = key;
    name.push_back(static_cast<Value>(leaf));
    const auto [entry, is_new] = slots_by_name.try_emplace(std::move(name), names.size());
    if (is_new)
        names.push_back(&entry->first);
    return entry->second;
}

std::pair<std::size_t, Key> FactStore::meaning_of(Slot slot) const {
    return {names[slot]->back(), Key(names[slot]->begin(), names[slot]->end() - 1)};
}

void FactStore::expect(std::span<const Value> entities) const {
    const auto last_of = [](const auto& items) { return items.empty() ? nullptr : &items.back(); };
    for (const Value value : entities)
        if (value < places.size() && places[value] != 0) {
            const Log& log = all[places[value] - 1].log;
            __builtin_prefetch(std::to_address(log.instants.end()), 1);
            __builtin_prefetch(last_of(log.stretches));
            __builtin_prefetch(last_of(log.listed));
        }
}

void FactStore::begin_stretch(Log& log) {
    log.stretches.push_back({static_cast<std::uint32_t>(log.instants.size()),
                             static_cast<std::uint32_t>(log.listed.size()), row_bits});
    log.listed.insert(log.listed.end(), row_listed.begin(), row_listed.end());
}

void FactStore::end_row() {
    if (row_bits == 0 && row_listed.empty())
        return;
    Entity& owner = entity(row_entity);
    Log& log = owner.log;
    if (!row_span.is_instant()) {
        for_each_slot(row_bits, row_listed, [&](Slot slot) { log.intervals.push_back({slot, row_span}); });
    } else {
        if (std::exchange(owner.piece, piece) != piece || log.stretches.back().slot_bits != row_bits ||
            !std::ranges::equal(std::span(log.listed).subspan(log.stretches.back().first_listed), row_listed,
                                std::equal_to()))
            begin_stretch(log);
        log.instants.push_back(row_span.start);
    }
    row_bits = 0;
    row_listed.clear();
}

void FactStore::adopt(Value value, const Log& log, std::span<const Slot> slots) {
    Entity& owner = entity(value);
    owner.piece = 0;
    owner.log.instants.reserve(owner.log.instants.size() + log.instants.size());
    owner.log.stretches.reserve(owner.log.stretches.size() + log.stretches.size());
    owner.log.listed.reserve(owner.log.listed.size() + log.listed.size());
    for (std::size_t number = 0; number < log.stretches.size(); ++number) {
        poll_interrupts();
        const StretchView stretch(log, number);
        for_each_slot(stretch.bits, stretch.listed, [&](Slot slot) { add(slots[slot]); });
        begin_stretch(owner.log);
        owner.log.instants.insert(owner.log.instants.end(), stretch.instants.begin(), stretch.instants.end());
        row_bits = 0;
        row_listed.clear();
    }
    for (const auto [slot, span] : log.intervals)
        owner.log.intervals.push_back({slots[slot], span});
    for (const Sample& sample : log.samples)
        owner.log.samples.push_back({sample.time,
                                     sample.payload + (sample.is_large ? owner.log.storage.size() : 0),
                                     slots[sample.slot], sample.is_large});
    owner.log.storage.insert(owner.log.storage.end(), log.storage.begin(), log.storage.end());
}

void FactStore::add_sample(Slot slot, std::span<const std::byte> large) {
    Log& log = entity(row_entity).log;
    const std::size_t place = log.storage.size();
    log.samples.push_back({row_span.start, place, slot, true});
    log.storage.resize(place + (large.size() + sizeof(std::uint64_t) - 1) / sizeof(std::uint64_t));
    std::memcpy(&log.storage[place], large.data(), large.size());
}

Fingerprint FactStore::hash_of(Slot slot, Spelling& spelling) {
    hashes.resize(names.size());
    if (hashes[slot] == 0) {
        const auto [leaf, key] = meaning_of(slot);
        Hash hash;
        for (const Value value : key)
            hash.add_text(value == no_value ? "" : spelling.text_of(value));
        hashes[slot] = hash.add_number(leaf).value();
    }
    return hashes[slot];
}

FactStore::Digest FactStore::digest(const Entity& entity, Time from, Spelling& spelling) {
    const Log& log = entity.log;
    Hash hash;
    bool has_earlier = false;
    for (std::size_t number = 0; number < log.stretches.size(); ++number) {
        const StretchView stretch(log, number);
        Fingerprint slots = 0; // a sum, since their order depends on the other entities
        for (const Time time : stretch.instants) {
            has_earlier = has_earlier || time < from;
            if (time < from)
                continue;
            if (slots == 0)
                for_each_slot(stretch.bits, stretch.listed,
                              [&](Slot slot) { slots += hash_of(slot, spelling); });
            hash.add_number(slots).add_number(time);
        }
    }
    for (const auto [slot, span] : log.intervals) {
        has_earlier = has_earlier || span.start < from;
        if (span.end >= from)
            hash.add_number(hash_of(slot, spelling)).add_number(span.start).add_number(span.end);
    }
    std::span<const std::uint64_t> storage = log.storage;
    for (const Sample& sample : log.samples | std::views::reverse) {
        std::span<const std::uint64_t> words(&sample.payload, 1);
        if (sample.is_large)
            words = std::exchange(storage, storage.first(sample.payload)).subspan(sample.payload);
        if (sample.time < from)
            continue;
        hash.add_number(hash_of(sample.slot, spelling));
        for (const std::uint64_t word : words)
            hash.add_number(word);
    }
    return {hash.value(), has_earlier};
}

Samples FactStore::take_samples(Entity& entity) const {
    Samples taken{{}, std::exchange(entity.log.storage, {})};
    std::vector<Sample> samples = std::exchange(entity.log.samples, {});
    if (!std::ranges::is_sorted(samples, {}, &Sample::time))
        std::ranges::stable_sort(samples, {}, &Sample::time);
    std::map<Slot, std::pair<Samples::Series*, std::size_t>> places; // with the number of sampled columns
    for (auto sample = samples.begin(); sample != samples.end();) {
        poll_interrupts();
        auto& [series, width] = places[sample->slot];
        if (series == nullptr) {
            auto [leaf, key] = key_of(sample->slot, entity.value);
            width = nodes[leaf].sampled.size();
            series = &taken.series[{leaf, std::move(key)}];
        }
        series->times.push_back(sample->time);
        for (const auto last = sample + static_cast<std::ptrdiff_t>(width); sample != last; ++sample)
            series->payloads.push_back(sample->is_large
                                           ? reinterpret_cast<Payload>(&taken.storage[sample->payload])
                                           : sample->payload);
    }
    return taken;
}

std::pair<std::size_t, Key> FactStore::key_of(Slot slot, Value entity) const {
    auto [leaf, key] = meaning_of(slot);
    if (const std::optional<std::size_t> column = nodes[leaf].entity_column)
        key[*column] = entity;
    return {leaf, std::move(key)};
}

void FactStore::hand_over(const std::function<bool(const Entity&)>& takes) {
    std::vector<Entity> kept;
    for (Entity& entity : all) {
        places[entity.value] = 0;
        if (takes(entity)) {
            entity = {};
        } else {
            kept.push_back(std::move(entity));
            places[kept.back().value] = static_cast<std::uint32_t>(kept.size());
        }
    }
    all = std::move(kept);
}

Facts FactStore::take(Entity& entity) {
    const Log log = std::exchange(entity.log, {});
    entity.piece = 0;
    unpacked.resize(names.size());
    sizes.resize(names.size());
    std::vector<Slot> used;
    const auto count = [&](Slot slot, std::size_t spans) {
        if (sizes[slot] == 0)
            used.push_back(slot);
        sizes[slot] += spans;
    };
    for (std::size_t number = 0; number < log.stretches.size(); ++number) {
        const StretchView stretch(log, number);
        for_each_slot(stretch.bits, stretch.listed, [&](Slot slot) { count(slot, stretch.instants.size()); });
    }
    for (const Interval& interval : log.intervals)
        count(interval.slot, 1);
    for (const Slot slot : used)
        unpacked[slot].reserve(std::exchange(sizes[slot], 0));

    for (const std::uint32_t number : stretches_by_time(log)) {
        poll_interrupts();
        const StretchView stretch(log, number);
        for_each_slot(stretch.bits, stretch.listed, [&](Slot slot) {
            for (const Time time : stretch.instants)
                unpacked[slot].push_back({time, time});
        });
    }
    for (const auto [slot, span] : log.intervals)
        unpacked[slot].push_back(span);

    Facts facts(used.empty() ? 0 : nodes.size());
    for (const Slot slot : used) {
        auto [leaf, key] = key_of(slot, entity.value);
        facts[leaf].push_back({std::move(key), std::exchange(unpacked[slot], {})});
    }
    return facts;
}

} // namespace phen

#include "engine/facts.hpp"

#include "algebra/interrupt.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>

namespace phen {

FactStore::Entity& FactStore::add_entity(Value value) {
    if (value >= places.size())
        places.resize(value + 1);
    places[value] = static_cast<std::uint32_t>(all.size() + 1);
    return all.emplace_back(Entity{value, {}, {}, {}});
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

std::span<const FactStore::Slot> FactStore::members_of(const Slot& slot_or_group) const {
    if (slot_or_group < first_group)
        return {&slot_or_group, slot_or_group != 0 ? 1U : 0U};
    const std::size_t place = slot_or_group - first_group;
    return std::span(groups).subspan(place + 1, groups[place]);
}

// Successive rows of an entity mostly have the same findings, and then share a group.
FactStore::Slot FactStore::group_for(Entity& entity) {
    if (!std::ranges::equal(later_slots, members_of(entity.last_group))) {
        if (groups.size() >= first_group)
            throw std::length_error("too many findings in one batch");
        entity.last_group = first_group + static_cast<Slot>(groups.size());
        groups.push_back(static_cast<Slot>(later_slots.size()));
        groups.insert(groups.end(), later_slots.begin(), later_slots.end());
    }
    return entity.last_group;
}

std::vector<FactStore::Mark> FactStore::ungrouped(const Entity& entity) const {
    std::vector<Mark> marks;
    marks.reserve(entity.instants.size());
    for (const Mark& whole : entity.instants) {
        poll_interrupts();
        marks.push_back({whole.time, whole.first_slots});
        for (const Slot slot : members_of(whole.later_slot)) {
            if (marks.back().later_slot != 0)
                marks.push_back({whole.time});
            marks.back().later_slot = slot;
        }
    }
    return marks;
}

void FactStore::adopt(Value value, std::span<const Mark> marks, std::span<const Slot> slots) {
    std::vector<Mark>& log = entity(value).adopted.emplace_back();
    log.reserve(marks.size());
    // Successive rows of an entity mostly have the same findings.
    std::uint32_t their_bits = 0;
    std::uint32_t own_bits = 0;
    boost::container::small_vector<Slot, 4> without_a_bit;
    for (const auto [time, first_slots, later_slot] : marks) {
        poll_interrupts();
        if (first_slots != their_bits) {
            their_bits = first_slots;
            own_bits = 0;
            without_a_bit.clear();
            for (std::uint32_t rest = first_slots; rest != 0; rest &= rest - 1)
                if (const Slot slot = slots[static_cast<std::size_t>(std::countr_zero(rest))];
                    slot < slots_with_a_bit)
                    own_bits |= std::uint32_t{1} << slot;
                else
                    without_a_bit.push_back(slot);
        }
        for (const Slot slot : without_a_bit)
            log.push_back({time, 0, slot});
        const Slot later = later_slot != 0 ? slots[later_slot] : slots_with_a_bit;
        if (later < slots_with_a_bit)
            log.push_back({time, own_bits | std::uint32_t{1} << later, 0});
        else
            log.push_back({time, own_bits, later_slot != 0 ? later : 0});
    }
}

void FactStore::hand_over(const std::function<bool(Entity&)>& takes) {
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

void FactStore::Entity::gather() {
    for (const std::vector<Mark>& log : std::exchange(adopted, {})) {
        poll_interrupts();
        std::vector<Mark> both;
        both.reserve(instants.size() + log.size());
        std::ranges::merge(instants, log, std::back_inserter(both), {}, &Mark::time, &Mark::time);
        instants = std::move(both);
    }
}

Facts FactStore::take(Entity& entity) {
    unpacked.resize(names.size());
    std::vector<Slot> used;
    const auto unpack = [&](Slot slot, Span span, std::size_t likely_count) {
        Spans& spans = unpacked[slot];
        if (spans.empty()) {
            used.push_back(slot);
            spans.reserve(likely_count);
        }
        spans.push_back(span);
    };
    entity.gather();
    const std::vector<Mark> marks = std::exchange(entity.instants, {});
    const std::size_t likely_count = std::min<std::size_t>(marks.size(), 1024);
    for (const auto& [time, first_slots, later_slot] : marks) {
        poll_interrupts();
        for (std::uint32_t rest = first_slots; rest != 0; rest &= rest - 1)
            unpack(static_cast<Slot>(std::countr_zero(rest)), {time, time}, likely_count);
        for (const Slot slot : members_of(later_slot))
            unpack(slot, {time, time}, 1);
    }
    for (const auto& [slot, span] : std::exchange(entity.intervals, {}))
        unpack(slot, span, 1);

    Facts facts(used.empty() ? 0 : node_count);
    for (const Slot slot : used) {
        auto [leaf, key] = meaning_of(slot);
        std::ranges::replace(key, no_value, entity.value);
        facts[leaf].push_back({std::move(key), std::exchange(unpacked[slot], {})});
    }
    return facts;
}

} // namespace phen

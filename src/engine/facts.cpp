#include "engine/facts.hpp"

#include "algebra/interrupt.hpp"

#include <bit>
#include <utility>

namespace phen {

FactStore::Entity& FactStore::add_entity(Value value) {
    if (value >= places.size())
        places.resize(value + 1);
    places[value] = static_cast<std::uint32_t>(all.size() + 1);
    return all.emplace_back(Entity{value, {}, {}});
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

void FactStore::merge(Value value, std::span<const Mark> marks, std::span<const Slot> slots) {
    std::vector<Mark> own = std::exchange(entity(value).instants, {});
    entity(value).instants.reserve(own.size() + marks.size());
    auto next_own = own.begin();
    for (const auto [time, first_slots, later_slot] : marks) {
        poll_interrupts();
        for (; next_own != own.end() && next_own->time <= time; ++next_own)
            entity(value).instants.push_back(*next_own);
        begin_row(value, {time, time});
        for (std::uint32_t rest = first_slots; rest != 0; rest &= rest - 1)
            add(slots[static_cast<std::size_t>(std::countr_zero(rest))]);
        if (later_slot != 0)
            add(slots[later_slot]);
        end_row();
    }
    std::copy(next_own, own.end(), std::back_inserter(entity(value).instants));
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
    const std::vector<Mark> marks = std::exchange(entity.instants, {});
    const std::size_t likely_count = std::min<std::size_t>(marks.size(), 1024);
    for (const auto [time, first_slots, later_slot] : marks) {
        poll_interrupts();
        for (std::uint32_t rest = first_slots; rest != 0; rest &= rest - 1)
            unpack(static_cast<Slot>(std::countr_zero(rest)), {time, time}, likely_count);
        if (later_slot != 0)
            unpack(later_slot, {time, time}, 1);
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

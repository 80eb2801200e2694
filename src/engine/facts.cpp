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
    for (const auto [time, slots] : marks) {
        poll_interrupts();
        if ((slots & one_slot) != 0)
            unpack(static_cast<Slot>(slots), {time, time}, 1);
        else
            for (std::uint64_t rest = slots; rest != 0; rest &= rest - 1)
                unpack(static_cast<Slot>(std::countr_zero(rest)), {time, time}, likely_count);
    }
    for (const auto& [slot, span] : std::exchange(entity.intervals, {}))
        unpack(slot, span, 1);

    Facts facts(used.empty() ? 0 : node_count);
    for (const Slot slot : used) {
        Key key(names[slot]->begin(), names[slot]->end() - 1);
        std::ranges::replace(key, no_value, entity.value);
        facts[names[slot]->back()].push_back({std::move(key), std::exchange(unpacked[slot], {})});
    }
    return facts;
}

} // namespace phen

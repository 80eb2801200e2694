#include <array>
#include <cstring>

#include "postgres/batch/channel.hpp"

extern "C" {
#include "executor/tuptable.h"
}

namespace phen {
namespace {

// What a message holds after its header.
enum class Content : std::uint32_t {
    end,       // nothing: `number` may be all that was to be sent
    count,     // nothing: `number` is the rows that were read
    day,       // its count: `place` is an input, and `number` the day
    value,     // its text: `number` is its column in the key of the next slot
    slot,      // its leaf: `number` is the slot
    instants,  // that part of the next entity's log
    stretches, // likewise
    listed,    // likewise
    intervals, // likewise
    samples,   // likewise
    storage,   // likewise
    entity,    // its text
    row,       // a minimal tuple: `place` is its store
};

struct Header {
    Content content;
    std::uint32_t place; // the division, unless it says otherwise
    std::int64_t number;
};

template <typename Item>
std::string_view bytes_of(const Item* items, std::size_t count) {
    return {reinterpret_cast<const char*>(items), count * sizeof(Item)};
}

// The server aligns a message, and the header keeps that alignment.
template <typename Item>
std::span<const Item> items_in(std::string_view body) {
    return {reinterpret_cast<const Item*>(body.data()), body.size() / sizeof(Item)};
}

template <typename Item>
void copy_items(std::string_view body, std::vector<Item>& items) {
    const std::span<const Item> received = items_in<Item>(body);
    items.assign(received.begin(), received.end());
}

void send(shm_mq_handle* queue, Content content, std::size_t place, std::int64_t number,
          std::string_view body = {}) {
    const Header header{content, static_cast<std::uint32_t>(place), number};
    std::array<shm_mq_iovec, 2> parts{
        {{reinterpret_cast<const char*>(&header), sizeof header}, {body.data(), body.size()}}};
    // If the other end has gone, the next receive finds that out, or the leader gets the worker's error.
    server([&] { shm_mq_sendv(queue, parts.data(), body.empty() ? 1 : 2, false, content == Content::end); });
}

// Gives the number that comes with the end.
template <typename Take>
std::optional<std::int64_t> receive(shm_mq_handle* queue, Take take) {
    Size size = 0;
    void* data = nullptr;
    while (server([&] { return shm_mq_receive(queue, &size, &data, false); }) == SHM_MQ_SUCCESS) {
        Header header{};
        std::memcpy(&header, data, sizeof header);
        if (header.content == Content::end)
            return header.number;
        take(header, std::string_view(static_cast<const char*>(data), size).substr(sizeof header));
    }
    return std::nullopt;
}

class FactSender {
public:
    FactSender(shm_mq_handle* to, Dictionary& values, std::size_t place, const FactStore& store)
        : queue(to), dictionary(values), division(place), facts(store), is_sent(store.slot_count()) {
        for (FactStore::Slot slot = 0; slot < FactStore::slots_with_a_bit; ++slot)
            introduce(slot);
    }

    void send_entity(const FactStore::Entity& entity) {
        const FactStore::Log& log = entity.log;
        for (const FactStore::Slot slot : log.listed)
            introduce(slot);
        for (const FactStore::Interval& interval : log.intervals)
            introduce(interval.slot);
        send_part(Content::instants, log.instants);
        send_part(Content::stretches, log.stretches);
        send_part(Content::listed, log.listed);
        send_part(Content::intervals, log.intervals);
        send_part(Content::samples, log.samples);
        send_part(Content::storage, log.storage);
        send(queue, Content::entity, division, 0, entity_text(dictionary, entity.value));
    }

private:
    template <typename Item>
    void send_part(Content content, const std::vector<Item>& items) {
        if (!items.empty())
            send(queue, content, division, 0, bytes_of(items.data(), items.size()));
    }

    void introduce(FactStore::Slot slot) {
        if (slot >= is_sent.size() || is_sent[slot])
            return;
        is_sent[slot] = true;
        const auto [leaf, key] = facts.meaning_of(slot);
        for (std::size_t column = 0; column < key.size(); ++column)
            if (key[column] != no_value)
                send(queue, Content::value, division, static_cast<std::int64_t>(column),
                     dictionary.text_of(key[column]));
        send(queue, Content::slot, division, slot, bytes_of(&leaf, 1));
    }

    shm_mq_handle* queue;
    Dictionary& dictionary;
    std::size_t division;
    const FactStore& facts;
    std::vector<bool> is_sent;
};

class FactReceiver {
public:
    FactReceiver(const Plan& shared, const Scan& read, Dictionary& values, Reading& result)
        : plan(shared), scan(read), dictionary(values), reading(result), slots(result.facts.size()) {}

    void operator()(const Header& header, std::string_view body) {
        switch (header.content) {
        case Content::count:
            reading.rows += header.number;
            break;
        case Content::day:
            reading.left_behind[header.place].add(DayCounts{{header.number, items_in<DayCount>(body)[0]}});
            break;
        case Content::value:
            texts.emplace_back(header.number, body);
            break;
        case Content::slot:
            add_slot(header.place, static_cast<std::size_t>(header.number), items_in<std::size_t>(body)[0]);
            break;
        case Content::instants:
            copy_items(body, log.instants);
            break;
        case Content::stretches:
            copy_items(body, log.stretches);
            break;
        case Content::listed:
            copy_items(body, log.listed);
            break;
        case Content::intervals:
            copy_items(body, log.intervals);
            break;
        case Content::samples:
            copy_items(body, log.samples);
            break;
        case Content::storage:
            copy_items(body, log.storage);
            break;
        case Content::entity:
            reading.facts[header.place].adopt(
                entity_named(dictionary, *scan.divisions[header.place], std::string(body)),
                std::exchange(log, {}), slots[header.place]);
            break;
        case Content::row:
        case Content::end:
            throw std::logic_error("a message came out of turn");
        }
    }

private:
    void add_slot(std::size_t division, std::size_t theirs, std::size_t leaf) {
        const PlanNode& node = scan.divisions[division]->nodes[leaf];
        Key key(node.columns.size());
        for (const auto& [column, text] : std::exchange(texts, {}))
            key[column] = dictionary.value_of(text, plan.variables_of(node)[node.columns[column]].type);
        slots[division].resize(std::max(slots[division].size(), theirs + 1));
        slots[division][theirs] = reading.facts[division].slot(leaf, key);
    }

    const Plan& plan;
    const Scan& scan;
    Dictionary& dictionary;
    Reading& reading;
    std::vector<std::vector<FactStore::Slot>> slots; // for each division, and each of the sender's slots
    std::vector<std::pair<std::size_t, std::string>> texts;
    FactStore::Log log;
};

TupleTableSlot* slot_for(const RowStore& store) {
    return server([&] { return MakeSingleTupleTableSlot(store.description, &TTSOpsMinimalTuple); });
}

} // namespace

void Channel::send_number(std::int64_t number) {
    send(out, Content::end, 0, number);
}

std::optional<std::int64_t> Channel::receive_number() {
    return receive(in, [](const Header&, std::string_view) {});
}

void Channel::send_counts(Reading& reading) {
    send(out, Content::count, 0, reading.rows);
    for (auto& [input, counter] : reading.left_behind)
        for (const auto& [day, count] : counter.counts())
            send(out, Content::day, input, day, bytes_of(&count, 1));
}

void Channel::send_facts(Reading& reading, const Share& share) {
    for (std::size_t division = 0; division < reading.facts.size(); ++division) {
        FactStore& facts = reading.facts[division];
        FactSender sender(out, dictionary, division, facts);
        facts.hand_over([&](const FactStore::Entity& entity) {
            const bool is_theirs = share(entity_text(dictionary, entity.value));
            if (is_theirs)
                sender.send_entity(entity);
            return is_theirs;
        });
    }
    send(out, Content::end, 0, 0);
}

bool Channel::receive_facts(const Scan& scan, Reading& reading) {
    return receive(in, FactReceiver(plan, scan, dictionary, reading)).has_value();
}

void Channel::send_rows(std::span<RowStore* const> stores) {
    for (std::size_t place = 0; place < stores.size(); ++place) {
        TupleTableSlot* slot = slot_for(*stores[place]);
        while (server([&] { return tuplestore_gettupleslot(stores[place]->rows, true, false, slot); })) {
            const MinimalTupleData* tuple = reinterpret_cast<MinimalTupleTableSlot*>(slot)->mintuple;
            send(out, Content::row, place, 0, {reinterpret_cast<const char*>(tuple), tuple->t_len});
        }
    }
    send(out, Content::end, 0, 0);
}

bool Channel::receive_rows(std::span<RowStore* const> stores) {
    std::vector<TupleTableSlot*> slots;
    for (const RowStore* store : stores)
        slots.push_back(slot_for(*store));
    const auto store_row = [&](const Header& header, std::string_view body) {
        auto* tuple = reinterpret_cast<MinimalTuple>(const_cast<char*>(body.data()));
        server([&] {
            tuplestore_puttupleslot(stores[header.place]->rows,
                                    ExecStoreMinimalTuple(tuple, slots[header.place], false));
        });
    };
    return receive(in, store_row).has_value();
}

void Channel::send_costs(const Costs& costs) {
    for (const std::int64_t number : costs.numbers())
        send(out, Content::count, 0, number);
    send(out, Content::end, 0, 0);
}

bool Channel::receive_costs(Costs& costs) {
    std::vector<std::int64_t> numbers;
    if (!receive(in, [&](const Header& header, std::string_view) { numbers.push_back(header.number); }))
        return false;
    costs.add(numbers);
    return true;
}

void Channel::close() {
    server([&] {
        shm_mq_detach(in);
        shm_mq_detach(out);
    });
}

} // namespace phen

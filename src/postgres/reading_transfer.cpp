#include <array>
#include <cstring>

#include "postgres/reading_transfer.hpp"

namespace phen {
namespace {

// What a message holds after its header.
enum class Content : std::uint32_t {
    rows,   // nothing: `number` is the count
    oldest, // nothing: `place` is an input, and `number` its oldest time
    value,  // its text: `number` is its column in the key of the next slot
    slot,   // nothing: `number` is the leaf
    entity, // its text
    marks,  // of the last entity
};

struct Header {
    Content content;
    std::uint32_t place; // the division, unless it says otherwise
    std::int64_t number;
};

void send(shm_mq_handle* queue, Content content, std::size_t place, std::int64_t number,
          std::string_view body = {}) {
    const Header header{content, static_cast<std::uint32_t>(place), number};
    std::array<shm_mq_iovec, 2> parts{
        {{reinterpret_cast<const char*>(&header), sizeof header}, {body.data(), body.size()}}};
    if (server([&] { return shm_mq_sendv(queue, parts.data(), body.empty() ? 1 : 2, false, true); }) !=
        SHM_MQ_SUCCESS)
        throw SqlError(ERRCODE_ADMIN_SHUTDOWN, "the process that asked for this reading has gone");
}

void send_facts(shm_mq_handle* queue, Program& program, std::size_t division, FactStore& facts) {
    for (FactStore::Slot slot = 0; slot < facts.slot_count(); ++slot) {
        const auto [leaf, key] = facts.meaning_of(slot);
        for (std::size_t column = 0; column < key.size(); ++column)
            if (key[column] != no_value)
                send(queue, Content::value, division, static_cast<std::int64_t>(column),
                     program.dictionary.text_of(key[column]));
        send(queue, Content::slot, division, static_cast<std::int64_t>(leaf));
    }
    for (const FactStore::Entity& entity : facts.entities()) {
        send(queue, Content::entity, division, 0, program.entity_text(entity.value));
        const auto bytes = std::as_bytes(std::span(entity.instants));
        send(queue, Content::marks, division, 0, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    }
}

class Receiver {
public:
    Receiver(Program& compiled, Reading& result)
        : program(compiled), reading(result), slots(result.facts.size()) {}

    void take(const Header& header, std::string_view body) {
        switch (header.content) {
        case Content::rows:
            reading.rows += header.number;
            break;
        case Content::oldest:
            reading.note_end(header.place, header.number);
            break;
        case Content::value:
            texts.emplace_back(header.number, body);
            break;
        case Content::slot:
            add_slot(header.place, static_cast<std::size_t>(header.number));
            break;
        case Content::entity:
            entity = program.entity_named(program.plan.divisions[header.place], std::string(body));
            break;
        case Content::marks:
            // The server aligns a message, and the header keeps that alignment.
            reading.facts[header.place].merge(entity,
                                              {reinterpret_cast<const FactStore::Mark*>(body.data()),
                                               body.size() / sizeof(FactStore::Mark)},
                                              slots[header.place]);
            break;
        }
    }

private:
    void add_slot(std::size_t division, std::size_t leaf) {
        const PlanNode& node = program.plan.divisions[division].nodes[leaf];
        Key key(node.columns.size());
        for (const auto& [column, text] : std::exchange(texts, {}))
            key[column] =
                program.dictionary.value_of(text, program.plan.variables_of(node)[node.columns[column]].type);
        slots[division].push_back(reading.facts[division].slot(leaf, key));
    }

    Program& program;
    Reading& reading;
    std::vector<std::vector<FactStore::Slot>> slots; // for each division, and each of the sender's slots
    std::vector<std::pair<std::size_t, std::string>> texts;
    Value entity = no_value;
};

} // namespace

void send_reading(shm_mq_handle* queue, Program& program, Reading& reading) {
    send(queue, Content::rows, 0, reading.rows);
    for (const auto& [input, time] : reading.oldest)
        send(queue, Content::oldest, input, time);
    for (std::size_t division = 0; division < reading.facts.size(); ++division)
        send_facts(queue, program, division, reading.facts[division]);
}

void receive_reading(shm_mq_handle* queue, Program& program, Reading& reading) {
    Receiver receiver(program, reading);
    Size size = 0;
    void* data = nullptr;
    while (server([&] { return shm_mq_receive(queue, &size, &data, false); }) == SHM_MQ_SUCCESS) {
        Header header{};
        std::memcpy(&header, data, sizeof header);
        receiver.take(header, std::string_view(static_cast<const char*>(data), size).substr(sizeof header));
    }
}

} // namespace phen

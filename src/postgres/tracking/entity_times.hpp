// The earliest time for each entity that a transaction has written.
//
// Successive rows belong to different entities, so in a large fleet each lookup would wait for the memory.
// Instead, rows are gathered in small groups, whose entries are all fetched before any is needed.
#pragma once

#include "algebra/span.hpp"

#include <array>
#include <deque>
#include <functional>
#include <unordered_map>

#include "postgres/server/guard.hpp"

namespace phen {

struct EntityType {
    Oid id = BOOLOID; // which stands for no entity
    std::int16_t length = 1;
    bool is_by_value = true;

    // A type whose values cannot be noted counts as none.
    static EntityType of(Oid base_type);
};

class EntityTimes {
public:
    // Entities of more than one type could not be read back, so they then count as unknown.
    void expect(const EntityType& expected);

    void note(Datum entity, Time time) {
        if (is_unknown)
            return;
        waiting[waiting_count] = {type.is_by_value ? Key{number_of(entity)} : key_of(entity), time};
        if (++waiting_count == waiting.size())
            look_up_waiting();
    }

    // Visits each entity's text. Returns false instead if there is no entity, or there were too many.
    bool list(const std::function<void(std::string_view, Time)>& visit);

private:
    // A number, or a value of up to 16 bytes, is held whole. A longer one has its place in `long_values`.
    struct Key {
        std::uint64_t first = 0;
        std::uint64_t last = 0;
        std::size_t size = 0;

        friend bool operator==(const Key&, const Key&) = default;
    };

    struct Entry {
        Key key;
        Time earliest = open_end;
    };

    std::uint64_t number_of(Datum entity) const {
        return static_cast<std::uint64_t>(type.id == INT8OID   ? DatumGetInt64(entity)
                                          : type.id == INT4OID ? DatumGetInt32(entity)
                                                               : DatumGetInt16(entity));
    }

    Key key_of(Datum entity);
    std::size_t home_of(const Key& key) const;
    std::uint32_t& slot_of(const Key& key);
    void make_room();
    void look_up_waiting();

    EntityType type{InvalidOid};
    bool is_unknown = false;

    std::array<Entry, 64> waiting;
    std::size_t waiting_count = 0;

    std::vector<Entry> entries;
    std::vector<std::uint32_t> slots; // by hash: one more than a place in `entries`
    int slot_bits = 0;

    std::deque<std::string> long_values;
    std::unordered_map<std::string_view, std::size_t> long_places;
    std::size_t long_bytes = 0;
};

} // namespace phen

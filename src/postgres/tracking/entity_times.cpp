#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "postgres/server/versions.hpp"
#include "postgres/tracking/entity_times.hpp"

extern "C" {
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

constexpr std::size_t max_entities = 500000;
constexpr std::size_t longest_short_value = 16;
constexpr std::size_t max_long_bytes = std::size_t{32} << 20;

bool is_integer(Oid type) {
    return type == INT2OID || type == INT4OID || (type == INT8OID && FLOAT8PASSBYVAL);
}

bool is_text(Oid type) {
    return type == TEXTOID || type == VARCHAROID || type == BPCHAROID;
}

std::string_view bytes_of(Datum datum, std::int16_t length) {
    if (length > 0)
        return {DatumGetPointer(datum), static_cast<std::size_t>(length)};
    const auto* value = reinterpret_cast<const varlena*>(DatumGetPointer(datum));
    if (VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value))
        value = server([datum] { return PG_DETOAST_DATUM_PACKED(datum); });
    return {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

// This runs with the writer's settings. No type that can name an entity prints differently for any of them.
std::string_view text_of(std::string_view bytes, const EntityType& type) {
    if (is_text(type.id))
        return type.id == BPCHAROID ? bytes.substr(0, bytes.find_last_not_of(' ') + 1) : bytes;
    return server([&] {
        const std::size_t header = type.length < 0 ? VARHDRSZ : 0;
        auto* value = static_cast<char*>(palloc(header + bytes.size()));
        if (type.length < 0)
            SET_VARSIZE(value, header + bytes.size());
        bytes.copy(value + header, bytes.size());
        Oid function = InvalidOid;
        bool is_varlena = false;
        getTypeOutputInfo(type.id, &function, &is_varlena);
        return OidOutputFunctionCall(function, PointerGetDatum(value));
    });
}

// Calls `use` with the widest word that fits in `size` bytes. Two of them, which may overlap, cover those.
template <typename Use>
void with_word_for(std::size_t size, Use use) {
    if (size >= 8)
        use(std::uint64_t{});
    else if (size >= 4)
        use(std::uint32_t{});
    else if (size >= 2)
        use(std::uint16_t{});
    else if (size == 1)
        use(std::uint8_t{});
}

} // namespace

EntityType EntityType::of(Oid base_type) {
    EntityType type{base_type};
    server([&] { get_typlenbyval(base_type, &type.length, &type.is_by_value); });
    const bool has_bytes = !type.is_by_value && type.length >= -1;
    return is_integer(base_type) || has_bytes ? type : EntityType();
}

void EntityTimes::expect(const EntityType& expected) {
    if (!OidIsValid(type.id))
        type = expected;
    is_unknown = is_unknown || type.id == BOOLOID || type.id != expected.id;
}

EntityTimes::Key EntityTimes::key_of(Datum entity) {
    const std::string_view bytes = bytes_of(entity, type.length);
    Key key{0, 0, bytes.size()};
    if (bytes.size() <= longest_short_value) {
        with_word_for(bytes.size(), [&](auto word) {
            std::memcpy(&key.first, bytes.data(), sizeof word);
            std::memcpy(&key.last, bytes.data() + bytes.size() - sizeof word, sizeof word);
        });
        return key;
    }
    auto known = long_places.find(bytes);
    if (known == long_places.end()) {
        long_values.emplace_back(bytes);
        known = long_places.emplace(long_values.back(), long_values.size() - 1).first;
        long_bytes += bytes.size();
        is_unknown = long_bytes > max_long_bytes;
    }
    key.first = known->second;
    return key;
}

inline std::size_t EntityTimes::home_of(const Key& key) const {
    constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    return (key.first + std::rotl(key.last * golden_ratio, 32)) * golden_ratio >> (64 - slot_bits);
}

inline std::uint32_t& EntityTimes::slot_of(const Key& key) {
    std::size_t place = home_of(key);
    while (slots[place] != 0 && entries[slots[place] - 1].key != key)
        place = (place + 1) & (slots.size() - 1);
    return slots[place];
}

// In large steps, since the writer pays for each.
void EntityTimes::make_room() {
    const int bits = std::max(slot_bits + 2, 8);
    entries.reserve(std::size_t{1} << (bits - 1));
    slots = std::vector<std::uint32_t>(std::size_t{1} << bits);
    slot_bits = bits;
    std::uint32_t count = 0;
    for (const Entry& entry : entries)
        slot_of(entry.key) = ++count;
}

void EntityTimes::look_up_waiting() {
    const std::span rows(waiting.data(), std::exchange(waiting_count, 0));
    if (2 * (entries.size() + rows.size()) > slots.size())
        make_room();
    for (const Entry& row : rows)
        __builtin_prefetch(&slots[home_of(row.key)]);
    for (const Entry& row : rows)
        if (const std::uint32_t slot = slots[home_of(row.key)]; slot != 0)
            __builtin_prefetch(&entries[slot - 1]);
    for (const Entry& row : rows) {
        std::uint32_t& slot = slot_of(row.key);
        if (slot == 0) {
            entries.push_back(row);
            slot = static_cast<std::uint32_t>(entries.size());
        }
        entries[slot - 1].earliest = std::min(entries[slot - 1].earliest, row.earliest);
    }
    is_unknown = is_unknown || entries.size() > max_entities;
}

bool EntityTimes::list(const std::function<void(std::string_view, Time)>& visit) {
    look_up_waiting();
    // The transaction may have dropped the type since.
    if (is_unknown || !server([&] { return get_typisdefined(type.id); }))
        return false;
    for (const auto& [key, earliest] : entries) {
        if (type.is_by_value) {
            visit(std::to_string(static_cast<std::int64_t>(key.first)), earliest);
        } else if (key.size > longest_short_value) {
            visit(text_of(long_values[key.first], type), earliest);
        } else {
            std::array<char, longest_short_value> bytes{};
            with_word_for(key.size, [&, &key = key](auto word) {
                std::memcpy(bytes.data(), &key.first, sizeof word);
                std::memcpy(bytes.data() + key.size - sizeof word, &key.last, sizeof word);
            });
            visit(text_of({bytes.data(), key.size}, type), earliest);
        }
    }
    return true;
}

} // namespace phen

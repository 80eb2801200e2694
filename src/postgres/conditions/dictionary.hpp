// Gives each distinct value a small number, by its type's own equality.
#pragma once

#include "engine/storage/codec.hpp"

#include <deque>
#include <map>
#include <unordered_map>

#include "postgres/server/guard.hpp"
#include "postgres/server/number_map.hpp"

extern "C" {
#include "utils/typcache.h"
}

namespace phen {

// Integers and numeric compare with each other, as do the two floats, and the kinds of text.
enum class Family : std::uint8_t { number, real, text, other };

struct TypeInfo {
    Oid base; // under any domain
    Oid collation;
    Family family;
    std::string family_name;
    std::int16_t length;
    bool by_value;
    TypeCacheEntry* operations;
};

// By the type's own input and output functions. The datum is in the current memory context.
Datum datum_from_text(const std::string& text, const TypeInfo& type);
std::string text_from_datum(Datum datum, const TypeInfo& type);

// A datum that owns its bytes. It is never compressed or external.
class OwnedDatum {
public:
    OwnedDatum() = default;
    OwnedDatum(Datum datum, std::int16_t length, bool by_value);
    OwnedDatum(Datum datum, const TypeInfo& type) : OwnedDatum(datum, type.length, type.by_value) {}

    Datum get() const { return bytes.empty() ? word : PointerGetDatum(bytes.data()); }
    std::string_view image() const;

private:
    Datum word = 0;
    std::vector<char> bytes;
};

struct Constant {
    ValueType type;
    OwnedDatum datum;
};

class Dictionary : public Spelling {
public:
    // Given the contents() of another, it has the same numbers for those values.
    explicit Dictionary(std::span<const Constant> first_values = {});
    std::vector<Constant> contents() const;

    const TypeInfo& type(ValueType declared);

    Value intern(Datum datum, const TypeInfo& type);

    // `type` must be of the value's family, and wide enough. The datum may be in the current memory context.
    Datum datum_of(Value value, const TypeInfo& type);

    // Whether a column of this type, which is of the value's family, can hold it.
    bool fits(Value value, const TypeInfo& type) const;

    // Reads text as the type would, where value_of() reads it as the widest of the type's family.
    Value parse(const std::string& text, const TypeInfo& type);

    const std::string& text_of(Value value) override;
    Value value_of(const std::string& text, ValueType declared) override;

private:
    struct Entry {
        const TypeInfo* type = nullptr;
        OwnedDatum datum;
        std::optional<std::string> text;
    };

    const TypeInfo& plain(Oid id) { return type({id, -1, InvalidOid}); }
    Value add(Datum datum, const TypeInfo& type);
    Value intern_integer(std::int64_t number);
    Value intern_numeric(Datum numeric);
    Value intern_real(double number);
    Value intern_text(std::string_view text);
    Value intern_other(Datum datum, const TypeInfo& type);

    std::map<std::pair<Oid, Oid>, TypeInfo> types;
    std::deque<Entry> entries{1}; // by value, from no_value
    NumberMap<Value> integers;
    std::unordered_map<std::uint64_t, Value> reals;
    std::unordered_map<std::string, Value> fractions;
    std::unordered_map<std::string_view, Value> texts;
    std::unordered_multimap<std::size_t, Value> others;
};

// An entity as it is stored. An undivided stream's single entity has no text.
std::string entity_text(Dictionary& dictionary, Value entity);
Value entity_named(Dictionary& dictionary, const Division& division, const std::string& text);

} // namespace phen

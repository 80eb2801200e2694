// Running aggregates, with the types that PostgreSQL's have. None depends on the order of its values.
#pragma once

#include "engine/storage/bytes.hpp"

#include "postgres/conditions/dictionary.hpp"

namespace phen {

// Refuses a type that the aggregate cannot take.
ValueType type_of_measure(MeasureKind kind, std::optional<ValueType> argument, Dictionary& dictionary);

// Which values will be taken out again.
enum class Removal : std::uint8_t { none, oldest_first, any };

// It is never given NULL.
class Aggregate {
public:
    virtual ~Aggregate() = default;

    // `times` is 1, or -1 to take the value out.
    virtual void add(Span span, Datum value, int times) = 0;

    // It may be in the current memory context.
    virtual std::optional<Datum> result() const = 0;

    virtual void save(std::string& bytes) const = 0;
    virtual void load(ByteCursor& bytes) = 0;
};

// `argument` is null if there is none.
std::unique_ptr<Aggregate> make_aggregate(MeasureKind kind, const TypeInfo* argument, Removal removal);

} // namespace phen

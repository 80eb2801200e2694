// The values of a definition's variables while a condition is being solved.
#pragma once

#include "language/plan.hpp"

#include "postgres/conditions/dictionary.hpp"

namespace phen {

// A value is interned only when something needs its number, so a position that is just tested never is.
class Frame {
public:
    Frame(const std::vector<VariableInfo>& variables, Dictionary& values) : dictionary(&values) {
        for (const VariableInfo& variable : variables)
            slots.push_back({&values.type(variable.type)});
    }

    std::size_t size() const { return slots.size(); }
    bool is_bound(Variable variable) const { return slots[variable].is_bound; }
    const TypeInfo& type(Variable variable) const { return *slots[variable].type; }
    bool is_null(Variable variable) const { return slots[variable].is_null; }
    Datum datum(Variable variable) const { return slots[variable].datum; }

    Value value(Variable variable) {
        Slot& slot = slots[variable];
        if (*slot.number() == no_value)
            *slot.number() = dictionary->intern(slot.datum, *slot.type);
        return *slot.number();
    }

    // `number` is where the datum's owner keeps its value, if it does.
    void bind(Variable variable, Datum datum, const TypeInfo& type, Value* number = nullptr) {
        Slot& slot = slots[variable];
        if (type.base != slot.type->base)
            bind(variable, dictionary->intern(datum, type));
        else
            slot = {slot.type, datum, number, no_value, true};
    }

    void bind(Variable variable, Value value) {
        Slot& slot = slots[variable];
        slot = {slot.type, dictionary->datum_of(value, *slot.type), nullptr, value, true};
    }

    // The datum must be of the variable's own type. Only a measure may be NULL, and only SQL may then use it.
    void bind_or_null(Variable variable, std::optional<Datum> datum) {
        Slot& slot = slots[variable];
        slot = {slot.type, datum.value_or(0), nullptr, no_value, true, !datum};
    }

    void unbind(Variable variable) { slots[variable].is_bound = false; }

private:
    struct Slot {
        const TypeInfo* type;
        Datum datum = 0;
        Value* shared_number = nullptr;
        Value own_number = no_value;
        bool is_bound = false;
        bool is_null = false;

        Value* number() { return shared_number != nullptr ? shared_number : &own_number; }
    };

    Dictionary* dictionary;
    std::vector<Slot> slots;
};

} // namespace phen

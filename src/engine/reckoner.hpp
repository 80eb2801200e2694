// How the engine has the condition of a `with` form solved. Only the server knows the values' types.
#pragma once

#include "engine/samples.hpp"

#include <memory>
#include <string>

namespace phen {

// An instant or an interval of the form's operand, with a value for each of the form's item variables.
struct Item {
    Span span;
    const Payload* values;
};

// The aggregates of some items.
class Totals {
public:
    virtual ~Totals() = default;

    virtual void add(Item item) = 0;
    // A sliding window takes its items out in the order that they came.
    virtual void remove(Item item) = 0;

    // Only totals from which nothing is removed can be saved. Loading throws DamagedState.
    virtual std::string save() const = 0;
    virtual void load(std::string_view saved) = 0;
};

struct Neighbourhood {
    Item current;
    const Item* previous;
    const Item* next;
};

class Reckoner {
public:
    virtual ~Reckoner() = default;

    // `variable` is a place among the item variables.
    virtual Payload payload_of(std::size_t variable, Value value) = 0;
    virtual Value value_of(std::size_t variable, Payload payload) = 0;

    // The rest is asked of one group at a time.
    virtual void choose_group(const Binding& group) = 0;
    virtual std::unique_ptr<Totals> start_totals() = 0;

    // Each appends the group's binding once for each solution, with values for the form's outputs.
    virtual void solve(const Totals& totals, Time time, std::vector<Binding>& solutions) = 0;
    virtual void solve(const Neighbourhood& items, std::vector<Binding>& solutions) = 0;
};

} // namespace phen

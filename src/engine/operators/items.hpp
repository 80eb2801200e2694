// What the four forms of `with` share. The operand's variables that are used outside the form divide it into
// groups. Within a group, each distinct span with values for the variables that the condition measures is an
// item.
#pragma once

#include "engine/operators/operator.hpp"

#include <functional>

namespace phen {

// One group's, in order of their spans.
class Items {
public:
    Items(Evaluator& evaluator, const Expression& form, const Binding& group);

    std::size_t size() const { return spans.size(); }
    Item operator[](std::size_t place) const { return {spans[place], payloads.data() + place * width}; }

    // The place after the last item that has this one's span.
    std::size_t end_of_ties(std::size_t place) const {
        const Span span = spans[place];
        while (place < size() && spans[place] == span)
            ++place;
        return place;
    }

    // The group's binding, with that item's values.
    Binding binding_of(std::size_t place) const;

    // Adds the items in [first, last) to a table of the node's first operand.
    void add_to(Table& table, const PlanNode& node, std::size_t first, std::size_t last) const;

    Spans spans;
    Reckoner& reckoner;

private:
    void add(SpanView more, const Binding& values);
    void add(const Samples::Series& series, Span within);
    void put_in_order();

    const Expression& form;
    Binding group;
    std::size_t width;
    std::vector<Payload> payloads;
};

// Gathers a form's results, which come in order of time.
class Gatherer {
public:
    Gatherer(Results& into, Kind of_kind) : results(into), kind(of_kind) {}

    // Uses up the solutions.
    void add(std::vector<Binding>& solutions, Span span);

private:
    Results& results;
    Kind kind;
    Results::value_type* latest = nullptr;
};

// Calls `visit` with each group of the form that is the step's node.
void for_each_group(Evaluator& evaluator, const Step& step,
                    const std::function<void(const Binding&, const Items&)>& visit);

void add_results(const Step& step, Results results);

// Where the condition holds of the items that hold then. If `lifetime` is given, each item holds for that
// long. Nothing is solved for the time before `evaluator.wanted_from`.
Results sweep(Evaluator& evaluator, const Items& items, const Binding& group,
              std::optional<Duration> lifetime);

// Adds the items that pass the test as causes, or only the first and last few of many. Returns their number.
std::size_t explain_items(Causes& causes, const std::function<bool(const Items&, std::size_t)>& is_cause);

} // namespace phen

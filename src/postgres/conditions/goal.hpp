// A condition made ready to solve, by backtracking over static inputs and SQL tests.
#pragma once

#include <algorithm>
#include <functional>

#include "postgres/conditions/faults.hpp"
#include "postgres/conditions/ready_expression.hpp"
#include "postgres/conditions/static_index.hpp"

namespace phen {

// Called for each solution. Returns true to stop the search. It borrows the function that it is made from.
class Continuation {
public:
    template <typename Function>
    explicit Continuation(const Function* function)
        : target(function),
          call([](const void* erased) { return (*static_cast<const Function*>(erased))(); }) {}

    bool operator()() const { return call(target); }

private:
    const void* target;
    bool (*call)(const void*);
};

struct GoalSources {
    Dictionary& dictionary;
    ReadyExpressions& expressions;
    Faults& faults;
    std::function<StaticIndex&(const PlanNode&, const Atom&)> index_for;
};

class Goal {
public:
    Goal(const PlanNode& owner, const Condition& solved, const GoalSources& context);

    // Returns true if `next` stopped it. The frame is left as it was found.
    bool solve(Frame& frame, Continuation next);

    bool holds(Frame& frame) {
        const auto stop = [] { return true; };
        return solve(frame, Continuation(&stop));
    }

    // Of a conjunction: whether its first few parts hold.
    bool begins_to_hold(Frame& frame, std::size_t part_count);

    // Whether a search has found that a conjunction needs a row of a static input that has none.
    bool is_hopeless() const;

    // The filter that a search has made for one of its tests, if the test has no other inputs than the
    // filter's static input and `given`.
    AreaFilter* filter_for(const Condition& test, const VariableSet& given) const;

private:
    using Arguments = boost::container::small_vector<Datum, 8>;

    struct Lookup {
        explicit Lookup(StaticIndex& rows) : index(rows) {}

        StaticIndex& index;
        bool has_sought_filter = false;
        AreaFilter* filter = nullptr;
        Goal* filtered_test = nullptr;
        std::vector<AreaFilter::Candidate> candidates;
    };

    bool has_nulls(const Frame& frame) const;
    std::optional<Datum> evaluate(const Frame& frame, const Arguments& arguments) const;
    bool passes(const Frame& frame) const;
    bool solve_all(std::span<Goal> goals, Frame& frame, Continuation next);
    bool solve_assignment(Frame& frame, Continuation next);
    bool gather(const Frame& frame, Arguments& arguments) const;

    // `following` are the goals after this one in its conjunction.
    bool solve_lookup(Frame& frame, std::span<Goal> following, Continuation next);
    bool find_candidates(const Frame& frame, std::span<Goal> following);
    void seek_filter(const Frame& frame, std::span<Goal> following);

    const PlanNode* node;
    const Condition* condition;
    const GoalSources* sources;
    const ReadyExpression* sql = nullptr;
    std::vector<Goal> parts;
    std::unique_ptr<Lookup> lookup;
    bool is_known_true = false; // while an area filter vouches for this test
};

} // namespace phen

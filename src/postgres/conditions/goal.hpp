// A condition made ready to solve, by backtracking over static inputs and SQL tests.
#pragma once

#include "engine/table.hpp"

#include <algorithm>
#include <boost/functional/hash.hpp>

#include "postgres/conditions/area_filter.hpp"
#include "postgres/conditions/frame.hpp"
#include "postgres/conditions/server_resolver.hpp"
#include "postgres/conditions/static_table.hpp"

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
    const ServerResolver& resolver;
    Dictionary& dictionary;
    MemoryContext context; // outlives the goals
    std::function<StaticTable&(const Atom&)> static_table;
};

class Goal {
public:
    Goal(const Condition& solved, const GoalSources& context);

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
    using Rows = std::vector<std::uint32_t>;

    struct KeyHash {
        std::size_t operator()(const Key& key) const { return boost::hash_range(key.begin(), key.end()); }
    };

    struct Lookup {
        StaticTable* table;
        Rows rows; // that have the atom's constants, and no NULL where it has a variable
        std::map<Key, std::unordered_map<Key, Rows, KeyHash>> indexes; // by the columns that are bound

        bool has_sought_filter = false;
        std::vector<std::vector<Datum>> filter_columns;
        std::unique_ptr<AreaFilter> filter;
        Goal* filtered_test = nullptr;
        std::vector<AreaFilter::Candidate> candidates;
    };

    bool passes(const Frame& frame) const;
    bool solve_all(std::span<Goal> goals, Frame& frame, Continuation next);
    bool solve_assignment(Frame& frame, Continuation next);
    bool gather(const Frame& frame, Arguments& arguments) const;

    // `following` are the goals after this one in its conjunction.
    bool solve_lookup(Frame& frame, std::span<Goal> following, Continuation next);
    Lookup& prepared_lookup();
    const Rows& rows_with(const Key& columns, Frame& frame);
    bool find_candidates(const Frame& frame, std::span<Goal> following);
    void seek_filter(const Frame& frame, std::span<Goal> following);

    const Condition* condition;
    const GoalSources* sources;
    const CompiledExpression* sql = nullptr;
    std::vector<Goal> parts;
    std::unique_ptr<Lookup> lookup;
    bool is_known_true = false; // while an area filter vouches for this test
};

} // namespace phen

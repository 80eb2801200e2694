// What an operator provides. Each has a meaning. One that carries state from query to query has its own
// upkeep too, and is one type in one file of this folder. Its state is the tables of NodeMemory and
// NodeHistory, which are stored without its help.
#pragma once

#include "engine/operators/step.hpp"

namespace phen {

class Causes;

class Meaning {
public:
    // `binding` has a value for each of the expression's variables, local ones included.
    virtual Series apply(Evaluator& evaluator, const Expression& expression, const Binding& binding) const {
        return evaluator.read_results(expression, binding);
    }

    // A form of `with` has this instead, since its condition may give values to variables.
    virtual Results solve(Evaluator& /*evaluator*/, const Expression& /*form*/,
                          const Binding& /*group*/) const {
        return {};
    }

    // Adds the spans of its operands that gave one of its own, and says whether it found them all.
    virtual bool explain(Causes& causes) const = 0;

protected:
    ~Meaning() = default;
};

// How far back a repair must take a node.
struct Reach {
    Time changes_from; // its results can differ from here on
    Time reads_from;   // and it must see its operands again from here, to learn what it carried
};

// From when a node that has resumed must know of the past.
struct Needs {
    Time operands_from;
    Time history_from; // its own
};

class Upkeep {
public:
    // Sets the flow's table and frontier, and moves the memory on. Returns the operands' spans to keep.
    virtual std::vector<Table> advance(const Step& step) const = 0;

    // Whether, with nothing in its memory and no span from its operands, it only moves on to their coverage.
    virtual bool follows_coverage() const { return false; }

    // After a repair, an operand may hand over spans that the node is done with. It is not shown those that
    // end before this.
    virtual Time accepts_from(const PlanNode& /*node*/, const NodeMemory& /*memory*/,
                              std::size_t /*side*/) const {
        return distant_past;
    }

    virtual void list_incomplete(const Step& /*step*/) const {}

    // The rest serves a repair. `past` is the node's history, the step's sources are as they were when the
    // repair begins, and its operands hold all that is known of them.

    // Adds to `past` what the working memory knows.
    virtual void recall(const Engine& /*engine*/, const PlanNode& node, const NodeMemory& present,
                        NodeHistory& past) const {
        merge_into(past.spans, present.stems, node.kind());
    }

    virtual Reach reach(const Step& step, const NodeHistory& past) const = 0;

    // From when its results can really differ, if its operands do from `change` on. The step is as resume()
    // left it, whose frontier may be earlier only because the node had to back up.
    virtual Time earliest_effect(const Step& step, const NodeHistory& /*past*/, Time /*change*/) const {
        return step.flow.frontier.coverage();
    }

    // It cannot resume before this, for want of rows from before the query's horizon. That is no later than
    // latest_floor().
    virtual Time floor(const Step& /*step*/) const { return distant_past; }
    virtual Time latest_floor(const PlanNode& /*node*/, Time horizon) const { return horizon; }

    // After resume(): whether some result that it cannot work out again, for want of such rows, may be
    // affected by a change at that time. Such a result stands as it was.
    virtual bool lets_stand(const Step& /*step*/, Time /*change*/) const { return false; }

    // After resume().
    virtual Needs needs(const Step& step) const { return {step.memory.from, step.memory.from}; }

    // Whether its dense operands are read again, from when it needs them.
    virtual bool reads_again() const { return false; }

    // Whether `past` says what the node carried at a time between the two of its reach.
    virtual bool knows_carry(const Step& /*step*/, const NodeHistory& /*past*/, Time /*time*/) const {
        return true;
    }

    // Whether a wait that began before the node resumes will be recorded again.
    virtual bool repeats_waits(const Step& /*step*/) const { return true; }

    // Makes the memory and the flow what they were at `step.memory.from`, with any spans that were unsettled
    // then in the flow's table. Returns the operands' spans to keep.
    virtual std::vector<Table> resume(const Step& step, const NodeHistory& past,
                                      const NodeMemory& present) const = 0;

protected:
    ~Upkeep() = default;
};

class StatefulOperator : public Meaning, public Upkeep {
protected:
    ~StatefulOperator() = default;
};

const Meaning& meaning_of(Operator op);
const Upkeep& upkeep_of(const PlanNode& node);

const StatefulOperator& maximal_range_operator();
const StatefulOperator& minimal_range_operator();
const StatefulOperator& iteration_operator();
const StatefulOperator& filter_operator();
const StatefulOperator& relation_operator();
const StatefulOperator& prolong_operator();
const StatefulOperator& neighbours_operator();
const StatefulOperator& sliding_operator();
const StatefulOperator& over_operator();
const Meaning& across_meaning();

const Upkeep& leaf_upkeep();
const Upkeep& pointwise_upkeep();
const Upkeep& selection_upkeep();
const Upkeep& seam_upkeep();
const Upkeep& replay_upkeep();

} // namespace phen

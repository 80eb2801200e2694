// What `~>`, `~>>` and iteration share. Each makes a state from the instants of its left operand. For each
// key it carries at most two of those across the settled time, and is then evaluated on them as if they were
// all that came before.
#pragma once

#include "engine/operators/operator.hpp"

namespace phen {

// The two instants may be the same.
struct Carry {
    Time first = open_end;
    Time last = open_end;

    bool is_empty() const { return last == open_end; }
};

// One key as a query leaves it.
struct KeyProgress {
    SpanView instants; // of the left operand, before `settled`. There is at least one
    SpanView holds;    // the key's row of Fold::holding()
    Time previous;     // where the node was before this query
    Time settled;
};

// One key at the time that a repair takes the node back to.
struct KeyPast {
    Time time;
    SpanView results;
    std::optional<Span> result; // that covers the time
    std::optional<Span> wait;   // likewise
    SpanView instants;          // before the time, whose rows are at hand
};

class Fold : public StatefulOperator {
public:
    std::vector<Table> advance(const Step& step) const final;
    bool follows_coverage() const final { return true; }
    Time accepts_from(const PlanNode& node, const NodeMemory& memory, std::size_t side) const final;
    void recall(const Engine& engine, const PlanNode& node, const NodeMemory& present,
                NodeHistory& past) const final;
    Reach reach(const Step& step, const NodeHistory& past) const final;
    bool reads_again() const final { return true; }
    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& present) const final;

protected:
    ~Fold() = default;

    // When each key is under way, if that is not just when it holds.
    virtual std::optional<Table> holding(const Step& /*step*/) const { return std::nullopt; }

    // Also adds the waits that have ended.
    virtual Carry carry(const Step& step, const KeyProgress& key, Spans& waits) const = 0;

    // Whether a later query can make a result start at a carried instant.
    virtual bool may_start_at_carry() const { return true; }

    // Adds the results and waits that a carry stands for, up to `until`.
    virtual void recall_carry(Carry carry, Time until, Spans& results, Spans& waits) const = 0;

    // From where a dense left operand must be read again, for a change at `time`.
    virtual Time back_up(const Expression& fold, const NodeHistory& past, Time time) const = 0;

    virtual Carry carry_at(const Expression& fold, const KeyPast& key) const = 0;
};

// Of a state: the first interval that ends at or after `time`.
std::optional<Span> reaching(SpanView state, Time time);

// For `~>` and `~>>`. A right side that merges spans could seem to start where the node's memory does.
Series apply_range(Evaluator& evaluator, const Expression& range, const Binding& binding,
                   Spans (*operation)(SpanView starts, SpanView ends));
bool explain_range(Causes& causes);

} // namespace phen

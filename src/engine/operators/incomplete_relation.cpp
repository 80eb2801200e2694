#include "engine/operators/incomplete_relation.hpp"

#include "algebra/interrupt.hpp"
#include "algebra/relations.hpp"

namespace phen {
namespace {

// A span of an operand. An incomplete one counts as open.
struct Party {
    Binding binding;
    Span span;
    bool is_incomplete;
};

std::vector<Party> parties(const Step& step, std::size_t side, const Binding& known) {
    OperandTable& operand = step.operands[side];
    std::vector<Party> found;
    for (const Row* row : operand.matches(known))
        if (Binding binding = known; operand.bind(row->key, binding))
            for (const Span span : row->spans)
                found.push_back({binding, span, false});
    for (const PendingStart& point : step.sources[side]->incomplete)
        if (Binding binding = known; operand.bind(point.key, binding))
            found.push_back({std::move(binding), {point.start, open_end}, true});
    poll_interrupts();
    return found;
}

class IncompleteRelation {
public:
    explicit IncompleteRelation(const Step& current)
        : step(current), relation(current.node.expression.relation) {}

    void list() const {
        for (const Party& left : parties(step, 0, step.empty_binding())) {
            if (left.span.is_open())
                add_open(left);
            else
                add_closed(left);
        }
        if (relation == Relation::finishes)
            add_unfinished();
    }

private:
    void add(const Party& party, Time start) const {
        step.flow.incomplete.push_back({project(party.binding, step.node.columns), start});
    }

    void add_open(const Party& left) const {
        const Time a = left.span.start;
        bool still_waits =
            relation != Relation::starts && relation != Relation::equals && relation != Relation::finishes;
        for (const Party& right : parties(step, 1, left.binding)) {
            const Time c = right.span.start;
            const bool could_hold =
                relation == Relation::finishes ? c < a
                : relation == Relation::starts || relation == Relation::equals
                    ? c == a
                    : a < c && (relation == Relation::overlaps || relation == Relation::contains);
            if (could_hold && right.span.is_open() && !is_detected(right.binding, left.span))
                add(right, std::min(a, c));
            if (could_hold &&
                (right.span.is_open() || (relation == Relation::contains && !left.is_incomplete)))
                still_waits = false;
        }
        if (still_waits)
            add(left, a);
    }

    bool is_detected(const Binding& binding, Span span) const {
        const Row* row = find_row(step.flow.table, project(binding, step.node.columns));
        return row != nullptr && std::ranges::binary_search(row->spans, span);
    }

    void add_closed(const Party& left) const {
        const auto [a, b] = left.span;
        bool still_waits = relation == Relation::before && is_nearest(left, open_end);
        for (const Party& right : parties(step, 1, left.binding)) {
            const Time c = right.span.start;
            const bool could_hold = relation == Relation::before
                                        ? b < c && is_nearest(left, c) && is_first_after(right, b)
                                        : !relate(relation, {&left.span, 1}, {&right.span, 1}).empty();
            if (could_hold && right.is_incomplete)
                add(right, a);
            still_waits = still_waits && c <= b;
        }
        if (still_waits)
            add(left, a);
    }

    bool is_nearest(const Party& left, Time until) const {
        const Row* row = step.operands[0].find(left.binding);
        return row == nullptr || std::ranges::none_of(row->spans, [&](Span other) {
                   return left.span.end < other.end && other.end < until;
               });
    }

    bool is_first_after(const Party& right, Time time) const {
        return std::ranges::none_of(step.operands[1].matches(right.binding), [&](const Row* row) {
            return std::ranges::any_of(
                row->spans, [&](Span other) { return time < other.start && other.start < right.span.start; });
        });
    }

    // `finishes` begins with its right operand, before anything is known of its left.
    void add_unfinished() const {
        for (const Party& right : parties(step, 1, step.empty_binding())) {
            const auto has_begun = [&](const Party& left) {
                return left.span.is_open() && right.span.start < left.span.start;
            };
            if (right.span.is_open() && std::ranges::none_of(parties(step, 0, right.binding), has_begun))
                add(right, right.span.start);
        }
    }

    const Step& step;
    Relation relation;
};

} // namespace

void list_incomplete_relation(const Step& step) {
    IncompleteRelation(step).list();
}

} // namespace phen

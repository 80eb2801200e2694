#include "language/levels.hpp"

#include <utility>

#include "postgres/batch/memory_store.hpp"
#include "postgres/batch/repair_pass.hpp"
#include "postgres/catalogue/detection_table.hpp"
#include "postgres/catalogue/feed.hpp"
#include "postgres/run/definition_changes.hpp"
#include "postgres/run/migration.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

std::set<std::string> changed_definitions(Stream& stream, const Plan& plan, const Division& division) {
    std::set<std::string> changed;
    for (const Output& definition : division.definitions) {
        const Phenomenon& phenomenon = plan.phenomena[definition.phenomenon];
        const auto part = stream.parts.find({division.name, phenomenon.name()});
        if (part == stream.parts.end() || part->second.computed_as != definition.fingerprint ||
            (definition.fills_table && stream.stored(phenomenon).computed_as != definition.fingerprint))
            changed.insert(phenomenon.name());
    }
    return changed;
}

// A new operator over rows lacks what it would have carried across the horizon. So for a while it may miss
// an interval, and a complement of it may hold where it should not.
class Blindness {
public:
    Blindness(const Stream& stream, const Division& judged)
        : division(judged), is_new(new_nodes(stream, division)) {}

    // For how long after the horizon all that the part gives is in doubt.
    Duration of(const PlanNode& node, const Expression& part) const {
        if (part.op == Operator::operand) {
            const PlanNode& source = division.nodes[node.operands[part.operand].node];
            return source.has_beginning() ? 0 : of(source, source.expression);
        }
        if (part.op == Operator::complement)
            return std::max(of(node, part.parts[0]), may_miss(node, part.parts[1]));
        if (part.op == Operator::sliding && lacks_rows(node))
            return part.duration;
        if (part.op == Operator::intersection)
            return std::max(of(node, part.parts[0]), of(node, part.parts[1]));
        return part.op == Operator::guard || part.op == Operator::filter ? of(node, part.parts[0]) : 0;
    }

private:
    bool lacks_rows(const PlanNode& node) const {
        return node.method == Method::own &&
               is_new[static_cast<std::size_t>(&node - division.nodes.data())] &&
               division.nodes[node.operands[0].node].dense;
    }

    Duration may_miss(const PlanNode& node, const Expression& part) const {
        if (part.op == Operator::operand) {
            const std::size_t index = node.operands[part.operand].node;
            const PlanNode& source = division.nodes[index];
            return is_new[index] ? may_miss(source, source.expression) : 0;
        }
        if (part.op == Operator::state_union)
            return std::max(may_miss(node, part.parts[0]), may_miss(node, part.parts[1]));
        if (part.op == Operator::guard || part.op == Operator::filter)
            return may_miss(node, part.parts[0]);
        if (!lacks_rows(node))
            return 0;
        if (part.op == Operator::prolong || part.op == Operator::sliding)
            return part.duration;
        // The others give nothing until a later row comes.
        if (part.op == Operator::iteration && part.gap_test != GapTest::at_least)
            return part.duration;
        return part.op == Operator::maximal_range ? open_end : 0;
    }

    const Division& division;
    std::vector<bool> is_new;
};

// Says whether any has changed.
bool choose_beginnings(Stream& stream, const Plan& plan, const Division& division) {
    const std::vector<Time> horizons = stream.horizons(plan);
    bool has_changed = false;
    for (const Output& definition : division.definitions) {
        StoredPart& part = stream.parts[{division.name, plan.phenomena[definition.phenomenon].name()}];
        Time horizon = horizons[definition.phenomenon];
        // Only a state can go on from the very end of a lost interval. What else ended then is sealed.
        if (plan.phenomena[definition.phenomenon].kind() != Kind::state)
            for (const std::size_t input : inputs_under(plan.phenomena, definition.phenomenon))
                horizon = std::max(horizon, stream.stored(plan.phenomena[input]).horizon.sealed_before);
        Beginning wanted = part.beginning;
        if (horizon < wanted.at)
            wanted = {horizon, horizon == distant_past || wanted.blind_until == wanted.at
                                   ? horizon
                                   : wanted.blind_until};
        if (part.identity != definition.identity && horizon != distant_past) {
            const PlanNode& top = division.nodes[definition.node];
            const PlanNode& body = top.has_beginning() ? division.nodes[top.operands[0].node] : top;
            wanted = {horizon,
                      as_timestamp(later_by(horizon, Blindness(stream, division).of(body, body.expression)))};
        }
        has_changed = std::exchange(part.beginning, wanted) != wanted || has_changed;
    }
    return has_changed;
}

bool is_under_way(const Workplace& work, const Division& division) {
    if (work.repairs.is_empty() || work.repairs.front().division != division.name)
        return false;
    const std::optional<RepairProgress>& progress = work.repairs.front().progress;
    return progress && progress->plan == fingerprint_for_repairs(work.stream, work.compiled.plan, division);
}

// Those that are left out of the plan for now keep their parts.
bool is_replaced(Stream& stream, const Plan& plan, const Division& division,
                 const StoredParts::key_type& part) {
    const auto has_its_name = [&](const Output& each) {
        return plan.phenomena[each.phenomenon].name() == part.second;
    };
    return part.first == division.name &&
           (!stream.has_suspended() || std::ranges::any_of(division.definitions, has_its_name) ||
            stream.find(part.second) == nullptr);
}

std::size_t count_parts(Stream& stream, const Plan& plan, const Division& division) {
    return static_cast<std::size_t>(std::ranges::count_if(
        stream.parts, [&](const auto& part) { return is_replaced(stream, plan, division, part.first); }));
}

} // namespace

bool has_changed_definitions(Stream& stream, const Plan& plan) {
    return std::ranges::any_of(plan.divisions, [&](const Division& division) {
        return !changed_definitions(stream, plan, division).empty();
    });
}

void review_definitions(const Workplace& work) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    for (const Phenomenon& phenomenon : plan.phenomena)
        if (StoredPhenomenon& stored = stream.stored(phenomenon);
            phenomenon.has_table() && !OidIsValid(stored.relation)) {
            const WorkingFor definition(phenomenon.number());
            note_lost_table(stream.id, stored.name);
            ensure_table(stream, stored, phenomenon);
            store_state(stored);
        }
    migrate_definitions(work);
    bool has_new_beginnings = false;
    for (const Division& division : plan.divisions)
        if (!is_under_way(work, division))
            has_new_beginnings = choose_beginnings(stream, plan, division) || has_new_beginnings;

    if (has_new_beginnings) {
        store_parts(stream);
        work.compiled = compile_for_run(stream);
        migrate_old_results(work);
    }
    std::set<std::string> divisions;
    std::ranges::transform(plan.divisions, std::inserter(divisions, divisions.end()), &Division::name);
    work.repairs.keep_only(divisions);
    if (!stream.has_suspended())
        forget_other_divisions(stream, divisions);

    for (const Division& division : plan.divisions) {
        const bool goes_on = is_under_way(work, division);
        if (goes_on && work.repairs.front().cause == Cause::definitions)
            continue;
        std::set<std::string> changed = changed_definitions(stream, plan, division);
        if (!goes_on || !changed.empty())
            work.repairs.abandon(division.name);

        if (!changed.empty() && stream.has_run())
            work.repairs.add({division.name, Cause::definitions, std::move(changed)});
        else if (!changed.empty() || count_parts(stream, plan, division) != division.definitions.size())
            note_computed(stream, plan, division, division.definitions);
    }
}

Fingerprint fingerprint_for_repairs(Stream& stream, const Plan& plan, const Division& division) {
    Hash hash;
    for (const Output& definition : division.definitions)
        hash.add_number(definition.fingerprint)
            .add_number(stream.stored(plan.phenomena[definition.phenomenon]).relation);
    return hash.value();
}

StoredPart part_for(const Division& division, const Output& definition) {
    const PlanNode& root = division.nodes[definition.node];
    StoredPart part{definition.identity,
                    definition.fingerprint,
                    {definition.label},
                    root.definition == definition.phenomenon ? root.beginning : Beginning(),
                    definition.wording};
    for (const std::size_t node : definition.own_nodes)
        part.nodes.push_back(division.nodes[node].identity);
    return part;
}

void note_computed(Stream& stream, const Plan& plan, const Division& division,
                   std::span<const Output> definitions) {
    std::erase_if(stream.parts,
                  [&](const auto& part) { return is_replaced(stream, plan, division, part.first); });
    for (const Output& definition : definitions) {
        const Phenomenon& phenomenon = plan.phenomena[definition.phenomenon];
        stream.parts[{division.name, phenomenon.name()}] = part_for(division, definition);
        StoredPhenomenon& stored = stream.stored(phenomenon);
        if (definition.fills_table &&
            std::exchange(stored.computed_as, definition.fingerprint) != definition.fingerprint)
            store_state(stored);
    }
    store_parts(stream);
}

} // namespace phen

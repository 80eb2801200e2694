#include "language/operator_traits.hpp"

#include <utility>

#include "postgres/batch/repair_pass.hpp"
#include "postgres/catalogue/detection_table.hpp"
#include "postgres/run/definition_changes.hpp"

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

// For each node, whether it or one beneath it is new, and would have carried something from rows.
std::vector<bool> blind_nodes(const Stream& stream, const Division& division) {
    const std::vector<bool> is_new = new_nodes(stream, division);
    std::vector<bool> is_blind;
    for (const PlanNode& node : division.nodes) {
        const bool carries =
            is_new[is_blind.size()] && traits_of(node.expression.op).outlook == Outlook::recent;
        is_blind.push_back(std::ranges::any_of(node.operands, [&](const Operand& operand) {
            return is_blind[operand.node] || (carries && division.nodes[operand.node].dense);
        }));
    }
    return is_blind;
}

// Says whether any has changed.
bool choose_beginnings(Stream& stream, const Plan& plan, const Division& division) {
    const std::vector<Time> horizons = stream.horizons(plan);
    std::optional<std::vector<bool>> is_blind;
    bool has_changed = false;
    for (const Output& definition : division.definitions) {
        StoredPart& part = stream.parts[{division.name, plan.phenomena[definition.phenomenon].name()}];
        const Time horizon = horizons[definition.phenomenon];
        Beginning wanted{std::min(part.beginning.at, horizon), part.beginning.is_blind};
        if (part.identity != definition.identity && horizon != distant_past) {
            if (!is_blind)
                is_blind = blind_nodes(stream, division);
            wanted = {horizon, (*is_blind)[definition.node]};
        }
        has_changed =
            has_changed || wanted.at != part.beginning.at || wanted.is_blind != part.beginning.is_blind;
        part.beginning = wanted;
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
            ensure_table(stream, stored, phenomenon);
            store_state(stored);
        }
    bool has_new_beginnings = false;
    std::set<std::string> divisions;
    for (const Division& division : plan.divisions) {
        divisions.insert(division.name);
        if (!is_under_way(work, division))
            has_new_beginnings = choose_beginnings(stream, plan, division) || has_new_beginnings;
    }
    work.repairs.keep_only(divisions);
    if (has_new_beginnings) {
        store_parts(stream);
        work.compiled = compile_for_run(stream);
    }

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

void note_computed(Stream& stream, const Plan& plan, const Division& division,
                   std::span<const Output> definitions) {
    std::erase_if(stream.parts,
                  [&](const auto& part) { return is_replaced(stream, plan, division, part.first); });
    for (const Output& definition : definitions) {
        const Phenomenon& phenomenon = plan.phenomena[definition.phenomenon];
        const PlanNode& root = division.nodes[definition.node];
        StoredPart& part = stream.parts[{division.name, phenomenon.name()}];
        part = {definition.identity,
                definition.fingerprint,
                {definition.label},
                root.definition == definition.phenomenon ? root.beginning : Beginning()};
        for (const std::size_t node : definition.own_nodes)
            part.nodes.push_back(division.nodes[node].identity);
        StoredPhenomenon& stored = stream.stored(phenomenon);
        if (definition.fills_table &&
            std::exchange(stored.computed_as, definition.fingerprint) != definition.fingerprint)
            store_state(stored);
    }
    store_parts(stream);
}

} // namespace phen

#include "engine/repair_scope.hpp"

namespace phen {
namespace {

const Atom* input_of(const PlanNode& node) {
    return node.method == Method::leaf ? leaf_atom(node) : nullptr;
}

// A node and its recorded operands must have their history cut at the same times. Only instants that come
// straight from rows can be read again for one parent and not for another.
std::vector<bool> with_companions(const Division& division, std::vector<bool> members) {
    std::vector<bool> is_shared_freely;
    for (const PlanNode& node : division.nodes)
        is_shared_freely.push_back(!node.recorded &&
                                   std::ranges::all_of(node.operands, [&](const Operand& each) {
                                       return is_shared_freely[each.node];
                                   }));
    for (std::vector<bool> before; before != members;) {
        before = members;
        for (std::size_t index = members.size(); index-- > 0;)
            for (const Operand& operand : division.nodes[index].operands)
                members[operand.node] = members[operand.node] || members[index];
        for (std::size_t index = 0; index < members.size(); ++index)
            for (const Operand& operand : division.nodes[index].operands)
                members[index] = members[index] || (members[operand.node] && !is_shared_freely[operand.node]);
    }
    return members;
}

} // namespace

RepairScope scope_of_change(const Division& division, std::vector<bool> is_changed,
                            const std::vector<Time>& horizons) {
    RepairScope scope;
    scope.is_affected = std::move(is_changed);
    scope.is_new.resize(division.nodes.size());
    for (std::size_t index = 0; index < division.nodes.size(); ++index)
        for (const Operand& operand : division.nodes[index].operands)
            scope.is_affected[index] = scope.is_affected[index] || scope.is_affected[operand.node];
    scope.nodes.members = with_companions(division, scope.is_affected);

    // Ticks are never lost, but are of no use before the earliest horizon.
    Time earliest = open_end;
    for (std::size_t index = 0; index < division.nodes.size(); ++index)
        if (const Atom* atom = input_of(division.nodes[index]); atom != nullptr && scope.nodes.has(index))
            earliest = std::min(earliest, horizons[atom->phenomenon]);
    // A definition carries on from what its parts held at its horizon, even those whose inputs have none.
    std::vector<Time> of_owners(division.nodes.size(), open_end);
    for (const Output& definition : division.definitions)
        for (const std::size_t node : definition.own_nodes)
            of_owners[node] = std::min(of_owners[node], horizons[definition.phenomenon]);
    for (const PlanNode& node : division.nodes) {
        Time horizon = earliest == open_end ? distant_past : earliest;
        if (const Atom* atom = input_of(node))
            horizon = horizons[atom->phenomenon];
        horizon = std::max(horizon, of_owners[scope.horizons.size()]);
        for (const Operand& operand : node.operands)
            horizon = std::max(horizon, scope.horizons[operand.node]);
        scope.horizons.push_back(horizon);
    }
    if (std::ranges::count(scope.nodes.members, false) == 0)
        scope.nodes.members.clear();
    return scope;
}

std::vector<bool> nodes_for(const Division& division, const std::vector<bool>& phenomena) {
    std::vector<bool> members(division.nodes.size());
    for (std::size_t index = 0; index < members.size(); ++index) {
        const PlanNode& node = division.nodes[index];
        const Atom* atom = input_of(node);
        members[index] = atom != nullptr && phenomena[atom->phenomenon];
        for_each_part(node.expression, [&](const Expression& part) {
            if (part.condition)
                for_each_part(*part.condition, [&](const Condition& condition) {
                    if (condition.test == Test::lookup && phenomena[condition.atom.phenomenon])
                        members[index] = true;
                });
        });
    }
    for (const Output& definition : division.definitions)
        if (phenomena[definition.phenomenon])
            members[definition.node] = true;
    return members;
}

} // namespace phen

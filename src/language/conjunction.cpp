#include "language/conjunction.hpp"

#include "language/scopes.hpp"

#include <algorithm>

namespace phen {
namespace {

// Conditions that share variables of their own, such as port(P, Outline) and ST_Intersects(Outline, X).
struct Cluster {
    std::vector<Condition> conditions;
    VariableSet uses;
    VariableSet sourced; // by a static input or an assignment, even under `not`
};

std::vector<Cluster> clusters_of(std::vector<Condition> conditions, const VariableSet& given) {
    std::vector<Cluster> clusters;
    for (Condition& condition : conditions) {
        Cluster joined;
        const VariableSet own = condition.scope.uses & ~given;
        std::erase_if(clusters, [&](Cluster& cluster) {
            if ((cluster.uses & own).none())
                return false;
            joined.uses |= cluster.uses;
            joined.sourced |= cluster.sourced;
            std::ranges::move(cluster.conditions, std::back_inserter(joined.conditions));
            return true;
        });
        joined.uses |= condition.scope.uses;
        for_each_part(condition, [&](const Condition& part) { joined.sourced |= part.scope.gives; });
        joined.conditions.push_back(std::move(condition));
        clusters.push_back(std::move(joined));
    }
    return clusters;
}

Expression guarded(Expression formula, std::vector<Condition> conditions, const Extent& extent) {
    if (conditions.empty())
        return formula;
    Condition all;
    all.extent = extent;
    all.parts = std::move(conditions);
    note_variables(all);

    Expression guard;
    guard.op = Operator::guard;
    guard.kind = formula.kind;
    guard.extent = extent;
    guard.parts.push_back(std::move(formula));
    guard.condition = std::move(all);
    note_variables(guard);
    return guard;
}

Expression combine_pair(Operator op, const Extent& extent, Expression left, Expression right) {
    const Kind kind = left.kind;
    std::vector<Expression> parts;
    parts.push_back(std::move(left));
    parts.push_back(std::move(right));
    return combine(op, kind, extent, std::move(parts));
}

} // namespace

Expression combine(Operator op, Kind kind, const Extent& extent, std::vector<Expression> parts) {
    Expression result;
    result.op = op;
    result.kind = kind;
    result.extent = extent;
    result.parts = std::move(parts);
    note_variables(result);
    return result;
}

Expression combine_chain(Operator op, const Extent& extent, std::span<Expression> parts) {
    if (parts.size() == 1)
        return std::move(parts[0]);
    const std::size_t half = (parts.size() + 1) / 2;
    return combine_pair(op, extent, combine_chain(op, extent, parts.first(half)),
                        combine_chain(op, extent, parts.subspan(half)));
}

Expression arrange_conjunction(Conjunction conjunction, const Extent& extent,
                               const std::function<bool(const Atom&)>& is_input) {
    VariableSet given;
    for (const Expression& part : conjunction.present)
        given |= part.scope.gives;

    std::vector<std::vector<Condition>> beside(conjunction.present.size() + 1);
    for (Cluster& cluster : clusters_of(std::move(conjunction.conditions), given)) {
        const VariableSet needs = cluster.uses & (given | ~cluster.sourced);
        const auto home = std::ranges::find_if(conjunction.present, [&](const Expression& part) {
            return part.op == Operator::atom && is_input(part.atom) && (needs & ~part.scope.gives).none();
        });
        const auto index = static_cast<std::size_t>(home - conjunction.present.begin());
        std::ranges::move(cluster.conditions, std::back_inserter(beside[index]));
    }
    for (std::size_t i = 0; i < conjunction.present.size(); ++i)
        conjunction.present[i] = guarded(std::move(conjunction.present[i]), std::move(beside[i]), extent);

    Expression result =
        guarded(combine_chain(Operator::both, extent, conjunction.present), std::move(beside.back()), extent);
    if (conjunction.absent.empty())
        return result;
    return combine_pair(Operator::except, extent, std::move(result),
                        combine_chain(Operator::either, extent, conjunction.absent));
}

} // namespace phen

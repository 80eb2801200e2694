#include "postgres/batch/repair_pass.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

std::vector<bool> changed_nodes(const Plan& plan, const Division& division, const Repair& repair) {
    if (!repair.phenomena)
        return std::vector(division.nodes.size(), true);
    std::vector<bool> is_named;
    for (const Phenomenon& phenomenon : plan.phenomena)
        is_named.push_back(repair.phenomena->contains(phenomenon.name()));
    return nodes_for(division, is_named);
}

} // namespace

const Division& division_named(const Plan& plan, const std::string& name) {
    const auto found = std::ranges::find(plan.divisions, name, &Division::name);
    if (found == plan.divisions.end())
        throw std::logic_error("a repair names a division that the plan lacks");
    return *found;
}

std::vector<bool> new_nodes(const Stream& stream, const Division& division) {
    std::set<Fingerprint> known;
    for (const auto& [names, part] : stream.parts)
        if (names.first == division.name)
            known.insert(part.nodes.begin(), part.nodes.end());
    std::vector<bool> is_new;
    for (const PlanNode& node : division.nodes)
        is_new.push_back(!known.contains(node.identity));
    // A seam takes over the results that are stored under its definition's label.
    for (const Output& definition : division.definitions)
        if (division.nodes[definition.node].has_beginning() &&
            division.nodes[definition.node].definition == definition.phenomenon)
            is_new[definition.node] = !known.contains(definition.label);
    return is_new;
}

RepairPass::RepairPass(Stream& stream, const Plan& plan, const Repair& planned)
    : repair(planned), division(division_named(plan, repair.division)),
      scope(scope_of_change(division, changed_nodes(plan, division, repair), stream.horizons(plan))),
      tick(stream.tick) {
    const bool is_for_definitions = repair.cause == Cause::definitions;
    scope.is_new = new_nodes(stream, division);
    scope.window_start = stream.window_start;
    scope.is_for_late_rows = repair.cause == Cause::late_rows;
    scope.distrusts_tables =
        repair.was_abandoned || (repair.cause != Cause::late_rows && repair.cause != Cause::changes);

    // A table that only shares nodes with a changed definition can differ for no other reason than that users
    // have deleted old rows.
    const bool others_are_right = is_for_definitions && !repair.was_abandoned &&
                                  std::ranges::none_of(stream.phenomena, &StoredPhenomenon::is_stale);
    for (const Output& output : division.outputs) {
        const std::string& name = plan.phenomena[output.phenomenon].name();
        const auto part = stream.parts.find({division.name, name});
        const bool is_named = !repair.phenomena || repair.phenomena->contains(name);
        comparisons.push_back(
            {.is_new_text = is_for_definitions &&
                            (part == stream.parts.end() || part->second.identity != output.identity),
             .adds_from = others_are_right && !is_named ? stream.window_start : distant_past});
    }
}

Time RepairPass::rewind_time(Time changed_from) const {
    return std::min(floor_to_tick(changed_from, tick), scope.window_start);
}

Checkpoint RepairPass::blank_checkpoint(BatchContext& context) const {
    return rewind(context.engine(division), scope, std::nullopt, rewind_time(repair.changed_from),
                  [](const PieceRequest&) {});
}

Scan RepairPass::scan(BatchContext& context) const {
    const Time now = context.stream.query_time;
    Scan rest{{&division}, repair.read_from, now, now, std::nullopt, scope.nodes, true};
    rest.takes_samples = true;
    if (repair.entities)
        std::ranges::transform(
            *repair.entities, std::back_inserter(rest.entities.emplace()),
            [&](const auto& entry) { return entity_named(context.dictionary, division, entry.first); });
    return rest;
}

} // namespace phen

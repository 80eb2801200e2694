#include <set>
#include <utility>

#include "postgres/batch/static_changes.hpp"

namespace phen {
namespace {

std::set<std::size_t> tested_on_intervals(const Plan& plan) {
    std::set<std::size_t> inputs;
    const auto note_lookups = [&](const Expression& part) {
        if (part.op == Operator::guard && part.kind != Kind::event && part.condition)
            for_each_part(*part.condition, [&](const Condition& condition) {
                if (condition.test == Test::lookup)
                    inputs.insert(condition.atom.phenomenon);
            });
    };
    for (const Division& division : plan.divisions)
        for (const PlanNode& node : division.nodes)
            if (node.method != Method::leaf) // whose open intervals every run reads again
                for_each_part(node.expression, note_lookups);
    return inputs;
}

} // namespace

bool have_static_inputs_changed(Stream& stream, const CompiledStream& compiled) {
    bool has_changed = false;
    for (const std::size_t input : tested_on_intervals(compiled.plan)) {
        Fingerprint content = 0;
        execute("SELECT pg_catalog.hashtextextended(v::pg_catalog.text, 0) FROM " +
                    compiled.view(input).name + " v",
                {}, [&](const SqlRow& row) { content += static_cast<Fingerprint>(row.integer(0)); });
        StoredPhenomenon& stored = stream.stored(compiled.plan.phenomena[input]);
        if (std::exchange(stored.computed_as, content) != content) {
            store_state(stored);
            has_changed = true;
        }
    }
    return has_changed;
}

} // namespace phen

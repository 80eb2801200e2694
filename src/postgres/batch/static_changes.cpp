#include <set>
#include <utility>

#include "postgres/batch/static_changes.hpp"

namespace phen {

std::vector<std::size_t> changed_static_inputs(Stream& stream, const CompiledStream& compiled) {
    const Plan& plan = compiled.plan;
    std::set<std::size_t> inputs;
    for (const Division& division : plan.divisions)
        for (const Output& definition : division.definitions)
            std::ranges::copy_if(
                plan.phenomena[definition.phenomenon].depends_on, std::inserter(inputs, inputs.end()),
                [&](std::size_t used) { return plan.phenomena[used].kind() == Kind::static_input; });
    std::vector<std::size_t> changed;
    for (const std::size_t input : inputs) {
        Fingerprint content = 0;
        execute("SELECT pg_catalog.hashtextextended(v::pg_catalog.text, 0) FROM " +
                    compiled.view(input).name + " v",
                {}, [&](const SqlRow& row) { content += static_cast<Fingerprint>(row.integer(0)); });
        StoredPhenomenon& stored = stream.stored(plan.phenomena[input]);
        const std::optional<Fingerprint> before = std::exchange(stored.computed_as, content);
        if (before != content)
            store_state(stored);
        if (before && before != content && stream.has_run())
            changed.push_back(input);
    }
    return changed;
}

} // namespace phen

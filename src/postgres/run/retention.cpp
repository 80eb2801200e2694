#include "postgres/run/retention.hpp"

#include "engine/operators/operator.hpp"
#include "postgres/run/horizon.hpp"
#include "postgres/run/purge.hpp"

namespace phen {
namespace {

// A node that resumes at the horizon may need what ended just before it, and so may each node above it.
Duration margin_of(const Division& division, Duration tick) {
    Duration margin = later_by(division.total_reach, std::max<Duration>(tick, 1));
    for (const PlanNode& node : division.nodes)
        margin = later_by(margin, upkeep_of(node).latest_floor(node, 0));
    return margin;
}

} // namespace

void apply_retention(const Workplace& work, bool is_scheduled) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    const std::optional<Horizon> horizon = retained_horizon(stream);
    if (!horizon)
        return;
    const Time edge = horizon->sealed_before;
    const bool has_moved = edge > stream.trimmed_before;
    for (std::size_t input = 0; input < plan.phenomena.size(); ++input) {
        if (!plan.phenomena[input].is_input() || !plan.phenomena[input].has_time())
            continue;
        StoredPhenomenon& stored = stream.stored(plan.phenomena[input]);
        move_horizon(stream, stored, work.compiled.view(input), *horizon);
        if (has_moved)
            Tally(stored).forget(distant_past, start_of_day(edge));
    }
    if (stream.retention && stream.retention->purges)
        for (const Phenomenon& input : plan.phenomena)
            if (input.is_input() && input.has_time())
                purge(stream, stream.stored(input), work.compiled.views.at(input.name()),
                      {edge, has_moved, has_moved || !is_scheduled});
    if (!has_moved)
        return;
    for (const Division& division : plan.divisions)
        execute_on_catalogue(
            "DELETE FROM phen_catalog.history WHERE stream_id = $1 AND division = $2 AND until < $3",
            {sql_integer(stream.id), sql_text(division.name),
             sql_time(earlier_by(edge, margin_of(division, stream.tick)))});
    stream.trimmed_before = edge;
    store_clock(stream);
}

} // namespace phen

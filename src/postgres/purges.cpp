#include "postgres/purges.hpp"

namespace phen {

void note_oldest_rows(Program& program, const std::map<std::size_t, Time>& oldest) {
    for (const auto& [input, time] : oldest) {
        StoredPhenomenon& stored = program.stream.stored(program.plan.phenomena[input]);
        // A row inside the window may still be withdrawn.
        if (time < stored.oldest_seen && time < program.stream.window_start &&
            stored.purged_before == distant_past) {
            stored.oldest_seen = time;
            store_state(stored);
        }
    }
}

Time find_purge_edge(Program& program, std::size_t input, const Notes& notes) {
    StoredPhenomenon& stored = program.stream.stored(program.plan.phenomena[input]);
    const InputView& view = program.view(input);
    const Time window_start = program.stream.window_start;
    if (stored.oldest_seen == open_end)
        return distant_past;

    const auto oldest_settled_row = [&](Time from) {
        std::vector<Time> settled;
        std::ranges::set_difference(view.first_ends(from, window_start, std::ssize(notes.late_times) + 1),
                                    notes.late_times, std::back_inserter(settled));
        return settled.empty() ? window_start : settled.front();
    };
    const Time known_edge = stored.purged_before;
    const Time oldest = oldest_settled_row(stored.oldest_seen);
    if (oldest == stored.oldest_seen) {
        stored.purged_before = distant_past;
    } else if (known_edge == distant_past && notes.earliest_moved <= stored.oldest_seen) {
        const std::vector<Time> first = view.first_ends(program.stream.since, window_start, 1);
        stored.oldest_seen = first.empty() ? open_end : first.front();
        store_state(stored);
    } else {
        // A row that an update has just moved was there too.
        const Time edge = oldest >= known_edge ? oldest : oldest_settled_row(known_edge);
        stored.purged_before = std::max(known_edge, std::min(edge, notes.earliest_moved));
    }
    if (stored.purged_before != known_edge)
        store_state(stored);
    return stored.purged_before;
}

std::vector<Time> edges_for_repair(Program& program, std::vector<Time> edges, Time late_row) {
    for (std::size_t input = 0; input < edges.size(); ++input) {
        if (edges[input] == distant_past)
            continue;
        const Time deleted = program.stream.stored(program.plan.phenomena[input]).last_deleted;
        if (distant_past < deleted && deleted < late_row)
            edges[input] = std::min(edges[input], deleted + 1);
    }
    return edges;
}

} // namespace phen

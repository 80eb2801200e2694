#include "engine/idle_time.hpp"

#include <utility>

namespace phen {

void bring_up_to(WorkingMemory& memory, Time window_start, Duration reach) {
    const Time last_query = std::ranges::max(memory.nodes, {}, &NodeMemory::from).from;
    if (last_query >= window_start)
        return;
    for (NodeMemory& node : memory.nodes) {
        if (node.from < earlier_by(last_query, reach))
            continue;
        const Time from = std::exchange(node.from, later_by(node.from, length({last_query, window_start})));
        for (Row& stem : node.stems)
            if (Span& last = stem.spans.back(); last.end == from && !last.is_instant())
                last.end = node.from;
        for (Note& note : node.notes)
            if (note.span == Span{from, from})
                note.span = {node.from, node.from};
    }
}

} // namespace phen

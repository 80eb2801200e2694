#include "engine/memory.hpp"

#include <algorithm>

namespace phen {

Time next_midnight(Time time) {
    constexpr Duration day = Duration{86400} * 1000000;
    // later_by() would leave the distant past where it is.
    const Time from = std::max(time, distant_past + 1);
    return later_by(from, day - (from % day + day) % day);
}

WorkingMemory empty_memory(const Division& division) {
    WorkingMemory memory(division.nodes.size());
    for (std::size_t i = 0; i < memory.size(); ++i)
        memory[i].kept.resize(division.nodes[i].operands.size());
    return memory;
}

bool is_empty(const WorkingMemory& memory) {
    return std::ranges::all_of(memory, [](const NodeMemory& node) {
        return node.stems.empty() && node.reported.empty() && std::ranges::all_of(node.kept, &Table::empty);
    });
}

bool is_empty(const History& history) {
    return std::ranges::all_of(
        history, [](const NodeHistory& node) { return node.spans.empty() && node.waits.empty(); });
}

void merge_into(History& history, History more, const Division& division) {
    for (std::size_t i = 0; i < history.size(); ++i) {
        merge_into(history[i].spans, std::move(more[i].spans), division.nodes[i].kind());
        merge_into(history[i].waits, std::move(more[i].waits), Kind::dynamic);
    }
}

} // namespace phen

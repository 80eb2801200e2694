#include "engine/memory.hpp"

#include <algorithm>

namespace phen {

const Note* NodeMemory::instant_note() const {
    const auto found = std::ranges::find_if(notes, &Span::is_instant, &Note::span);
    return found == notes.end() ? nullptr : &*found;
}

const Note* NodeMemory::lasting_note() const {
    const auto found = std::ranges::find_if_not(notes, &Span::is_instant, &Note::span);
    return found == notes.end() ? nullptr : &*found;
}

bool NodeHistory::is_empty() const {
    return spans.empty() && waits.empty() && notes.empty() && std::ranges::all_of(released, &Table::empty);
}

WorkingMemory empty_memory(const Division& division, Time from) {
    WorkingMemory memory;
    memory.nodes.reserve(division.nodes.size());
    for (const PlanNode& node : division.nodes)
        memory.nodes.push_back({from, std::vector<Table>(node.operands.size()), {}});
    memory.definitions.resize(division.definitions.size());
    return memory;
}

bool is_empty(const WorkingMemory& memory) {
    return memory.dormant.sections.empty() && std::ranges::all_of(memory.nodes, &NodeMemory::holds_nothing) &&
           std::ranges::all_of(memory.definitions, &Table::empty, &DefinitionMemory::reported);
}

bool is_empty(const History& history) {
    return std::ranges::all_of(history, &NodeHistory::is_empty);
}

void merge_into(History& history, History more, const Division& division) {
    for (std::size_t i = 0; i < history.size(); ++i) {
        const PlanNode& node = division.nodes[i];
        merge_into(history[i].spans, std::move(more[i].spans), node.kind());
        merge_into(history[i].waits, std::move(more[i].waits), Kind::dynamic);
        std::ranges::move(more[i].notes, std::back_inserter(history[i].notes));
        history[i].released.resize(std::max(history[i].released.size(), more[i].released.size()));
        for (std::size_t side = 0; side < more[i].released.size(); ++side)
            merge_into(history[i].released[side], std::move(more[i].released[side]),
                       division.nodes[node.operands[side].node].kind());
    }
}

} // namespace phen

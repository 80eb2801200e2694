// What the engine keeps for one entity: working memory, which every query reads, and history, which only a
// repair does.
#pragma once

#include "engine/storage/archive.hpp"
#include "language/plan.hpp"

namespace phen {

// State that is no table of spans. Only its operator can read it.
struct Note {
    Span span; // the times at which it is true
    std::string bytes;
};

struct NodeMemory {
    // The node is done with everything before this time.
    Time from = distant_past;
    // For each operand, the settled spans that can still matter.
    std::vector<Table> kept;
    // The settled beginnings of its own intervals whose ends are not settled. After a repair, also the
    // results from `from` on that may have to stand as they were.
    Table stems;
    // At most one at an instant, and one that lasts.
    std::vector<Note> notes{};

    bool holds_nothing() const {
        return stems.empty() && notes.empty() && std::ranges::all_of(kept, &Table::empty);
    }
    const Note* instant_note() const;
    const Note* lasting_note() const;
};

struct DefinitionMemory {
    // Its unsettled spans as its table has them, with keys in the order of its head. A hidden definition has
    // them too, so that a new text can take them over.
    Table reported;
    // During a repair, the table's rows that must yet be read into `reported`: those that start within these
    // ranges, both ends included, and end at or after that time.
    Spans unread_starts;
    Time unread_ends_from = open_end;
};

// Its size does not depend on how long the stream has run.
struct WorkingMemory {
    std::vector<NodeMemory> nodes;
    std::vector<DefinitionMemory> definitions;
    Archive dormant; // of suspended definitions, which the plan leaves out
};

// What became of one node during some queries.
struct NodeHistory {
    Table spans; // that it settled
    Table waits; // its operator's own notes, which say what it carried and when
    // For each operand that is recorded, the spans that it ceased to keep. They may be far older than the
    // rest.
    std::vector<Table> released;
    std::vector<Note> notes{};

    bool is_empty() const;
};

// One for each node of the division.
using History = std::vector<NodeHistory>;

// A piece of history. All its spans end before `until`.
struct Piece {
    History history;
    Time until;
};

// Every node is done with the time before `from`.
WorkingMemory empty_memory(const Division& division, Time from = distant_past);

bool is_empty(const WorkingMemory& memory);
bool is_empty(const History& history);
void merge_into(History& history, History more, const Division& division);

} // namespace phen

// The repairs that a stream has still to make. Each takes one division back, and reads its input again.
#pragma once

#include <deque>

#include "postgres/catalogue/stream.hpp"

namespace phen {

enum class Cause : std::uint8_t {
    late_rows,
    changes, // to static inputs, or by deleted or reloaded rows
    definitions,
    refresh,
    rebuild, // a refresh that also discards damaged state
    rewind,
    catching_up, // of definitions that were suspended
};

std::string_view cause_name(Cause cause);

// For each entity's text, the earliest time that changed.
using ChangedEntities = std::map<std::string, Time>;

void add_changes(ChangedEntities& entities, const std::string& entity, Time time);
Time earliest_of(const ChangedEntities& entities);

// Of a repair that commits on its way.
struct RepairProgress {
    Fingerprint plan = 0;         // of the division, when it began
    std::int64_t first_piece = 0; // the pieces of history from this number on are its own
};

struct Repair {
    std::string division;
    Cause cause = Cause::late_rows;
    // The names, in UTF-8, of the inputs and definitions that changed. Nothing stands for all.
    std::optional<std::set<std::string>> phenomena{};
    Time changed_from = distant_past;
    // Nothing stands for all.
    std::optional<ChangedEntities> entities{};
    // An earlier attempt may have left the tables part way.
    bool was_abandoned = false;

    std::optional<RepairProgress> progress{};
    std::optional<std::string> last_rewound{}; // entities are rewound in order of their keys
    bool is_rewound = false;
    Time read_from = open_end;      // the next batch reads rows that end from here on
    Time read_until = distant_past; // rows that start by this have been read
};

// Only the first can have begun.
class RepairQueue {
public:
    explicit RepairQueue(const Stream& of_stream);

    bool is_empty() const { return repairs.empty(); }
    Repair& front() { return repairs.front(); }
    const Repair& front() const { return repairs.front(); }

    Time earliest_change() const;

    // Whether one of them will rebuild the division's state.
    bool will_rebuild(const std::string& division) const;

    // Joins it to a like one that is waiting. One for definitions goes
    // before all that are waiting, which assume that stored state matches the plan.
    void add(Repair repair);
    void add_first(Repair repair) { repairs.push_front(std::move(repair)); }

    // Gives the first its progress. What it replaces is then kept until it is finished.
    void begin_in_batches(Fingerprint plan);
    void finish_first();

    // Puts back what the repair under way has replaced, if it is of this division, and has it wait again.
    void abandon(const std::string& division);

    void keep_only(const std::set<std::string>& divisions);
    void store();

private:
    const Stream& stream;
    std::deque<Repair> repairs;
    bool is_stored = false; // whether the catalogue has any
};

} // namespace phen

// Takes one entity's working memory back to an earlier time. It evaluates no formula and reads no input, so
// it works when the rows before then are gone, and leaves what was found before then as it was.
//
// History is a log that can be undone. Each piece has what some queries settled, and what the nodes ceased to
// keep. So the present memory and the pieces after a time hold all that was in memory then, however old it
// was.
//
// Say a vessel left port in January, arrived at 10:00 today, and a report from 09:30 comes late. The `before`
// that waited for the arrival released January's departure in the piece for 10:00. The rewind reads the
// pieces after 09:30, finds the departure there, and puts it back. It reads nothing from January.
#pragma once

#include "engine/repair_scope.hpp"
#include "engine/storage/codec.hpp"

namespace phen {

// What is left of a node's history after a rewind.
struct Cut {
    Time spans_end_before = open_end;
    Time waits_start_before = open_end;
    Time waits_end_before = open_end;
};

struct Checkpoint {
    WorkingMemory memory;
    // The history that is left of the scope's nodes belongs to pieces up to this time.
    Time time = distant_past;
    std::vector<Cut> cuts; // for each node
    // What an old text had not settled, and ends before its successor begins. It goes into the history.
    std::vector<Piece> sealed;
    // No piece up to this time has anything to cut.
    Time cuts_after = open_end;
    // Input must be given again from this time.
    Time restart = open_end;
    // The change may bear on something that a horizon has sealed, or that went with purged rows.
    bool is_inexact = false;
};

// Decodes what is wanted of each piece whose `until` is after one time, and not after the other.
struct PieceRequest {
    Time after;
    Time until;
    Time starts_before; // a piece with nothing that starts before this can be passed over
    std::function<WantedHistory(Time until)> wanted;
    std::function<void(History)> take;
};
using PieceReader = std::function<void(const PieceRequest&)>;

// Input may differ from `changed_from` on. An entity that has no working memory may still have history.
Checkpoint rewind(const Engine& engine, const RepairScope& scope, std::optional<WorkingMemory> present,
                  Time changed_from, const PieceReader& read_pieces);

} // namespace phen

// How far back a change in the input reaches, node by node, and where a purge stands in its way.
#pragma once

#include "engine/memory.hpp"

namespace phen {

// What has happened to an input behind the window, for any entity.
struct InputPast {
    Time purged_before = distant_past; // rows that ended before this may be gone
    Time changed_from = open_end;      // by rows that arrived or changed late
    Time withdrawn_from = open_end;    // by updates alone
};

// An interval that goes on from before the time.
inline bool covers(Span span, Time time) {
    return span.start < time && time <= span.end;
}

bool is_covered(const Table& table, const Key& key, Time time);

// The time from which the input must be read again, if any of it may differ from `changed_from` on.
Time restart_time(const Division& division, const History& past, Time changed_from);

// For each node, the past of the rows that it reads, directly or as instants. `inputs` is by phenomenon.
std::vector<InputPast> rows_under(const Division& division, const std::vector<InputPast>& inputs);

// Just after the last sign, in a recorded node's history, of a row from before `edge`.
Time after_last_trace(const PlanNode& node, const NodeHistory& past, Time edge);

// Where a node that reads rows is taken up again.
struct Resumption {
    Time from = distant_past;
    Time complete_from = distant_past; // it has all its rows' instants from this time on
    bool is_remembered = false;        // the working memory had got no further, so its carry is at hand
};

// Whether the late rows' effect can depend on rows that are gone. If not, the repair is exact.
bool needs_purged_rows(const Division& division, const History& past, const std::vector<InputPast>& rows,
                       const std::vector<Resumption>& resumptions);

} // namespace phen

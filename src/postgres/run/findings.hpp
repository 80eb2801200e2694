// What a run has to tell its user.
#pragma once

#include "postgres/batch/costs.hpp"

namespace phen {

struct RowCounts {
    std::int64_t read = 0;
    std::int64_t skipped = 0;
    std::int64_t late = 0;
    std::int64_t written = 0;
    Costs costs;
};

// The entities whose late rows bear on the time before a horizon. An empty text stands for the whole stream.
class InexactRepairs {
public:
    void add(const std::string& entity, Time horizon);

    // Warns of those that were added, and counts them in the catalogue.
    void report_once(const Stream& stream, bool is_rewind);

private:
    std::set<std::string> entities;
    Time latest_horizon = distant_past;
};

} // namespace phen

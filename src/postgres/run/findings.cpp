#include "language/names.hpp"

#include "postgres/run/findings.hpp"
#include "postgres/server/times.hpp"

namespace phen {

void InexactRepairs::add(const std::string& entity, Time horizon) {
    entities.insert(entity);
    latest_horizon = std::max(latest_horizon, horizon);
}

void InexactRepairs::report_once(const Stream& stream, bool is_rewind) {
    if (entities.empty())
        return;
    const auto named = entities.upper_bound("");
    std::string whose = named == entities.end() ? "" : " for " + quoted(*named);
    if (entities.size() > 1)
        whose += " and " + std::to_string(entities.size() - 1) + " more";
    report(WARNING, "the repair of stream " + quoted(stream.name) + whose + " may be inexact",
           is_rewind ? "" : "Keep input for longer than rows can be late.",
           (is_rewind ? "What held at that time can depend" : "Late input can bear") +
               std::string(" on rows that were purged, from before ") + time_text(latest_horizon) +
               ". Detections that reach back to then may differ from those of a run on all the input.");
    count_inexact_repairs(stream, std::ssize(entities));
    *this = {};
}

} // namespace phen

#include "language/names.hpp"

#include "postgres/run/findings.hpp"
#include "postgres/server/times.hpp"

namespace phen {

void InexactRepairs::add(const std::string& entity, Time horizon) {
    entities.insert(entity);
    latest_horizon = std::max(latest_horizon, horizon);
}

void InexactRepairs::report_once(const Stream& stream) {
    if (entities.empty())
        return;
    const auto named = entities.upper_bound("");
    std::string whose = named == entities.end() ? "" : " for " + quoted(*named);
    if (entities.size() > 1)
        whose += " and " + std::to_string(entities.size() - 1) + " more";
    report(WARNING, "the repair of stream " + quoted(stream.name) + whose + " may be inexact",
           "Keep input for longer than rows can be late.",
           "Late input can bear on rows that were purged, from before " + time_text(latest_horizon) +
               ". Detections that reach back to then may differ from those of a run on all the input.");
    count_inexact_repairs(stream, std::ssize(entities));
    *this = {};
}

} // namespace phen

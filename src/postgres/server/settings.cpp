#include "postgres/server/settings.hpp"

#include "engine/query.hpp"

#include <climits>

#include "postgres/server/server.hpp"

extern "C" {
#include "utils/guc.h"
}

namespace phen::settings {

void define() {
    DefineCustomIntVariable("phen.memory_limit", "Sets the most memory that phen may use in one process.",
                            nullptr, &memory_limit_kb, memory_limit_kb, 1024, MAX_KILOBYTES, PGC_USERSET,
                            GUC_UNIT_KB, nullptr, nullptr, nullptr);
    DefineCustomIntVariable("phen.batch_rows", "Sets about how many input rows a run reads at a time.",
                            nullptr, &batch_rows, batch_rows, 1, INT_MAX, PGC_USERSET, 0, nullptr, nullptr,
                            nullptr);
    DefineCustomIntVariable("phen.feed_backlog",
                            "Sets the most unacknowledged changes kept for a subscriber.", nullptr,
                            &feed_backlog, feed_backlog, 1, INT_MAX, PGC_SUSET, 0, nullptr, nullptr, nullptr);
    DefineCustomBoolVariable("phen.fast_paths", "Enables shortcuts for simple comparisons and for areas.",
                             "Results are the same either way.", &fast_paths, fast_paths, PGC_USERSET, 0,
                             nullptr, nullptr, nullptr);
    DefineCustomBoolVariable("phen.check_invariants", "Has the engine check its own work, as the tests do.",
                             nullptr, &checks_invariants, checks_invariants, PGC_USERSET, GUC_NOT_IN_SAMPLE,
                             nullptr, nullptr, nullptr);
    MarkGUCPrefixReserved("phen");
}

} // namespace phen::settings

#include "postgres/questions/guarded_statistics.hpp"

#include <utility>

#include "postgres/server/server.hpp"

extern "C" {
#include "optimizer/plancat.h"
#include "utils/selfuncs.h"
#include "utils/syscache.h"
}

// The server calls these hooks itself, so they hold nothing that has a destructor.
namespace phen {
namespace {

bool is_guarded = false;
get_relation_stats_hook_type next_column_hook = nullptr;
get_index_stats_hook_type next_index_hook = nullptr;
get_relation_info_hook_type next_relation_hook = nullptr;

void give_guarded(Oid relation, AttrNumber column, bool with_children, VariableStatData* variable) {
    variable->statsTuple = SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(relation), Int16GetDatum(column),
                                           BoolGetDatum(with_children));
    variable->freefunc = ReleaseSysCache;
    variable->acl_ok = false;
}

bool on_column(PlannerInfo* root, RangeTblEntry* table, AttrNumber column, VariableStatData* variable) {
    if (!is_guarded)
        return next_column_hook != nullptr && next_column_hook(root, table, column, variable);
    // The planner follows a subquery's column to its table, and asks again.
    if (table->rtekind != RTE_RELATION)
        return false;
    give_guarded(table->relid, column, table->inh, variable);
    return true;
}

bool on_index(PlannerInfo* root, Oid index, AttrNumber column, VariableStatData* variable) {
    if (!is_guarded)
        return next_index_hook != nullptr && next_index_hook(root, index, column, variable);
    give_guarded(index, column, false, variable);
    return true;
}

// Extended statistics have no hook of their own, so they are left out.
void on_relation(PlannerInfo* root, Oid table, bool with_children, RelOptInfo* relation) {
    if (next_relation_hook != nullptr)
        next_relation_hook(root, table, with_children, relation);
    if (is_guarded)
        relation->statlist = NIL;
}

void install_planner_hooks() {
    static bool is_installed = false;
    if (std::exchange(is_installed, true))
        return;
    next_column_hook = std::exchange(get_relation_stats_hook, on_column);
    next_index_hook = std::exchange(get_index_stats_hook, on_index);
    next_relation_hook = std::exchange(get_relation_info_hook, on_relation);
}

} // namespace

GuardedStatistics::GuardedStatistics() : was_guarded(std::exchange(is_guarded, true)) {
    install_planner_hooks();
}

GuardedStatistics::~GuardedStatistics() {
    is_guarded = was_guarded;
}

} // namespace phen

#include <sched.h>

#include "postgres/batch/parallel_safety.hpp"
#include "postgres/conditions/area_filter.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_proc.h"
#include "nodes/makefuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/planner.h"
#include "parser/parser.h"
#include "tcop/tcopprot.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
}

namespace phen {
namespace {

// Starting a worker and warming its index of areas is worth this many rows, at the default
// parallel_setup_cost.
constexpr double rows_for_each_unit_of_setup_cost = 400;

bool is_safe_in_worker(const Expr* expression) {
    return server([&] {
        auto* query = static_cast<::Query*>(palloc0(sizeof(::Query)));
        query->type = T_Query;
        query->jointree = makeFromExpr(NIL, reinterpret_cast<Node*>(const_cast<Expr*>(expression)));
        return max_parallel_hazard(query) == PROPARALLEL_SAFE;
    });
}

// A worker has neither the leader's temporary buffers, nor its transaction on a foreign server. A sequence
// ignores snapshots.
bool is_shared(Oid table) {
    const char kind = get_rel_relkind(table);
    return (kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE || kind == RELKIND_MATVIEW ||
            kind == RELKIND_VIEW) &&
           get_rel_persistence(table) != RELPERSISTENCE_TEMP;
}

bool is_shared(const RangeTblEntry& entry) {
    const List* tables = entry.inh ? find_all_inheritors(entry.relid, AccessShareLock, nullptr)
                                   : lappend_oid(NIL, entry.relid);
    for (int i = 0; i < list_length(tables); ++i)
        if (!is_shared(list_nth_oid(tables, i)))
            return false;
    return entry.tablesample == nullptr;
}

// The planner leaves these out of max_parallel_hazard(), and judges them for each scan. Like it, this does
// not trust a LIMIT to pick the same rows twice.
bool may_differ_in_worker(Node* node, void* unused) {
    if (node == nullptr)
        return false;
    if (IsA(node, RangeTblEntry)) {
        const auto* entry = castNode(RangeTblEntry, node);
        return entry->rtekind == RTE_RELATION && !is_shared(*entry);
    }
    if (!IsA(node, Query))
        return walk_operands(node, may_differ_in_worker, unused);
    auto* query = reinterpret_cast<::Query*>(node);
    auto* visit = reinterpret_cast<bool (*)()>(reinterpret_cast<void (*)()>(may_differ_in_worker));
    return limit_needed(query) || query_tree_walker(query, visit, unused, QTW_EXAMINE_RTES_BEFORE);
}

// Rewriting brings in what lies under the view, and any row security policies.
bool is_safe_in_worker(const InputView& view) {
    const ScopedContext scratch;
    const std::string sql = "SELECT * FROM " + view.name;
    return server([&] {
        auto* statement = linitial_node(RawStmt, raw_parser(sql.c_str(), RAW_PARSE_DEFAULT));
        auto* query = static_cast<Node*>(
            linitial(pg_analyze_and_rewrite_fixedparams(statement, sql.c_str(), nullptr, 0, nullptr)));
        return max_parallel_hazard(reinterpret_cast<::Query*>(query)) == PROPARALLEL_SAFE &&
               !contain_volatile_functions(query) && !may_differ_in_worker(query, nullptr);
    });
}

bool has_row_security(Oid table) {
    return server([&] { return check_enable_rls(table, InvalidOid, true); }) == RLS_ENABLED;
}

int spare_cores() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) - 1 : 0;
}

} // namespace

int useful_workers(Stream& stream, const CompiledStream& compiled, double rows) {
    const double affordable = rows / std::max(1.0, parallel_setup_cost * rows_for_each_unit_of_setup_cost);
    // As in the server's own tests, a cost of zero asks for workers whatever the machine.
    const int allowed = parallel_setup_cost == 0 ? max_parallel_workers_per_gather
                                                 : std::min(max_parallel_workers_per_gather, spare_cores());
    const int workers = static_cast<int>(std::min<double>(affordable, allowed));
    if (workers <= 0 || IsInParallelMode())
        return 0;
    for (std::size_t input = 0; input < compiled.plan.phenomena.size(); ++input) {
        const Phenomenon& phenomenon = compiled.plan.phenomena[input];
        // Only a plain table is sure to give every process the same rows.
        const bool is_plain =
            phenomenon.kind() != Kind::event || OidIsValid(stream.stored(phenomenon).tracked_table);
        if (phenomenon.is_input() && !(is_plain && is_safe_in_worker(compiled.view(input))))
            return 0;
        // A repair's workers read the detections.
        if (phenomenon.has_table() && has_row_security(stream.stored(phenomenon).relation))
            return 0;
    }
    const auto is_safe = [](const CompiledExpression& sql) {
        const ScopedContext scratch;
        const Expr* tree = sql.tree();
        return is_safe_in_worker(tree) && !needs_subtransactions(tree);
    };
    return std::ranges::all_of(compiled.expressions, is_safe) ? workers : 0;
}

} // namespace phen

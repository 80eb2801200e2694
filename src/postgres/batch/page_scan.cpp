#include <algorithm>
#include <boost/container/small_vector.hpp>

#include "postgres/batch/page_scan.hpp"
#include "postgres/server/versions.hpp"

extern "C" {
#include "access/genam.h"
#include "access/heapam.h"
#include "catalog/pg_am.h"
#include "executor/execdesc.h"
#include "executor/executor.h"
}

namespace phen {
namespace {

constexpr double fewest_rows = 2000;
constexpr std::size_t fewest_rows_for_each_page = 8;

// Row security, or a condition in a view, would show in the plan as one more test.
const IndexScanState* plain_index_scan(const QueryDesc& query, int bounds) {
    if (!IsA(query.planstate, IndexScanState))
        return nullptr;
    const auto* state = reinterpret_cast<const IndexScanState*>(query.planstate);
    const auto* scan = reinterpret_cast<const IndexScan*>(query.planstate->plan);
    const auto& plan = scan->scan.plan;
    for (int column = 0; column < list_length(plan.targetlist); ++column) {
        const Expr* expression = list_nth_node(TargetEntry, plan.targetlist, column)->expr;
        if (IsA(expression, Var)
                ? reinterpret_cast<const Var*>(expression)->varattno <= 0
                : !IsA(expression, Const) || !reinterpret_cast<const Const*>(expression)->constisnull)
            return nullptr;
    }
    const bool is_plain =
        plan.qual == NIL && list_length(scan->indexqual) == bounds && state->iss_NumRuntimeKeys == 0 &&
        state->iss_RelationDesc->rd_rel->relam == BTREE_AM_OID &&
        heap_attisnull(state->iss_RelationDesc->rd_indextuple, Anum_pg_index_indpred, nullptr) &&
        state->ss.ss_currentRelation->rd_rel->relam == HEAP_TABLE_AM_OID;
    return is_plain && plan.plan_rows >= fewest_rows ? state : nullptr;
}

// In order. Gives nothing if the rows are too scattered.
std::optional<std::vector<BlockNumber>> pages_of(const IndexScanState& state, Snapshot snapshot) {
    TIDBitmap* bitmap = nullptr;
    const auto rows = static_cast<std::size_t>(server([&] {
        bitmap = tbm_create(work_mem * 1024L, nullptr);
        IndexScanDesc scan = begin_bitmap_scan(state.iss_RelationDesc, snapshot, state.iss_NumScanKeys);
        index_rescan(scan, state.iss_ScanKeys, state.iss_NumScanKeys, nullptr, 0);
        const int64 count = index_getbitmap(scan, bitmap);
        index_endscan(scan);
        return count;
    }));
    std::vector<BlockNumber> pages;
    auto* iterator = server([&] { return begin_pages(bitmap); });
    for (BlockNumber page = 0; (page = server([&] { return next_page(iterator); })) != InvalidBlockNumber;)
        pages.push_back(page);
    server([&] {
        end_pages(iterator);
        tbm_free(bitmap);
    });
    return rows >= pages.size() * fewest_rows_for_each_page ? std::optional(std::move(pages)) : std::nullopt;
}

class PageScan {
public:
    PageScan(const QueryDesc& query, const IndexScanState& state)
        : description(query.tupDesc), slot(state.ss.ss_ScanTupleSlot), values(description->natts),
          nulls(description->natts, true) {
        for (int column = 0; column < description->natts; ++column)
            if (const Expr* expression =
                    list_nth_node(TargetEntry, state.ss.ps.plan->targetlist, column)->expr;
                IsA(expression, Var)) {
                const AttrNumber number = reinterpret_cast<const Var*>(expression)->varattno;
                sources.push_back({column, number - 1});
                last_attribute = std::max<int>(last_attribute, number);
            }
        scan = server([&] {
            return table_beginscan_strat(state.ss.ss_currentRelation, query.snapshot, 0, nullptr, true,
                                         false);
        });
    }

    void read(std::span<const BlockNumber> pages, const RowVisitor& visit) {
        try {
            for (auto first = pages.begin(); first != pages.end();) {
                auto last = std::adjacent_find(first, pages.end(),
                                               [](BlockNumber a, BlockNumber b) { return a + 1 != b; });
                last += last == pages.end() ? 0 : 1;
                read_run(*first, static_cast<BlockNumber>(last - first), visit);
                first = last;
            }
        } catch (const ServerError&) {
            throw; // the rollback releases the scan
        } catch (...) {
            close();
            throw;
        }
        close();
    }

private:
    struct Source {
        int column;
        int attribute;
    };

    void read_run(BlockNumber first, BlockNumber count, const RowVisitor& visit) {
        server([&] {
            table_rescan(scan, nullptr);
            heap_setscanlimits(scan, first, count);
        });
        const ScopedContext row_memory;
        while (server([&] { return fetch(); })) {
            for (const auto [column, attribute] : sources) {
                values[column] = slot->tts_values[attribute];
                nulls[column] = slot->tts_isnull[attribute];
            }
            visit({description, values.data(), nulls.data()});
            row_memory.reset();
        }
    }

    bool fetch() const {
        if (!table_scan_getnextslot(scan, ForwardScanDirection, slot))
            return false;
        slot_getsomeattrs(slot, last_attribute);
        return true;
    }

    void close() const {
        server([&] {
            // A scan that is given up leaves a page pinned by the slot, which the cursor could not release.
            ExecClearTuple(slot);
            table_endscan(scan);
        });
    }

    TupleDesc description;
    TupleTableSlot* slot;
    TableScanDesc scan = nullptr;
    std::vector<Source> sources;
    int last_attribute = 0;
    std::vector<Datum> values;
    boost::container::small_vector<bool, 16> nulls;
};

} // namespace

void execute_by_pages(const std::string& sql, const SqlValues& arguments, const RowVisitor& visit) {
    bool is_done = false;
    // Starting the query checks the rights to it, and takes the snapshot.
    with_started_query(sql, arguments, [&](const QueryDesc& query) {
        const IndexScanState* state = plain_index_scan(query, static_cast<int>(arguments.size()));
        const auto pages = state != nullptr ? pages_of(*state, query.snapshot) : std::nullopt;
        is_done = pages.has_value();
        if (pages)
            PageScan(query, *state).read(*pages, visit);
    });
    if (!is_done)
        execute(sql, arguments, visit);
}

} // namespace phen

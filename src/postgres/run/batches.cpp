#include "postgres/run/batches.hpp"

#include "postgres/server/blame.hpp"
#include "postgres/server/heap.hpp"
#include "postgres/server/subtransaction.hpp"

namespace phen {

void with_retries(const Workplace& work, Batcher& batcher, const std::function<void(BatchContext&)>& batch) {
    const auto may_work_alone = [&] { return work.stream.on_error == OnError::skip && batcher.go_alone(); };
    for (;;) {
        const WorkingFor each_in_turn(nobody);
        try {
            in_subtransaction([&] {
                BatchContext context(work.stream, work.compiled);
                batch(context);
                work.counts.skipped += store_rejects(work.stream, context.plan, context.faults.rejects());
            });
            return;
        } catch (const HeapLimitReached&) {
            if (!batcher.shrink())
                throw;
        } catch (const ServerError& error) { // which is how a parallel worker's failure comes
            const int sqlstate = error.data->sqlerrcode;
            if (is_circumstantial(sqlstate) ||
                !((sqlstate == ERRCODE_OUT_OF_MEMORY && batcher.shrink()) || may_work_alone()))
                throw;
        }
    }
}

} // namespace phen

#include "postgres/run/batches.hpp"

#include "postgres/server/heap.hpp"
#include "postgres/server/subtransaction.hpp"

namespace phen {

void with_retries(Stream& stream, const CompiledStream& compiled, Batcher& batcher,
                  const std::function<void(BatchContext&)>& batch) {
    for (;;) {
        try {
            in_subtransaction([&] {
                BatchContext context(stream, compiled);
                batch(context);
            });
            return;
        } catch (const HeapLimitReached&) {
            if (!batcher.shrink())
                throw;
        } catch (const ServerError& error) { // which is how a parallel worker's failure comes
            if (error.data->sqlerrcode != ERRCODE_OUT_OF_MEMORY || !batcher.shrink())
                throw;
        }
    }
}

} // namespace phen

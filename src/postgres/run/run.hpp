// Moves a stream's clock, a batch at a time.
#pragma once

#include "postgres/batch/batching.hpp"
#include "postgres/run/replay.hpp"

namespace phen {

class Run {
public:
    // Without `until`, it goes to the newest input that is not in the future.
    Run(std::string stream, std::optional<Time> until);

    static Run refresh(std::string stream, Time from);

    // Does one batch in the current transaction, and says whether there is more. Detections, working memory
    // and the clock are then in step, so the caller may commit. It needs the owner's rights and a snapshot.
    bool advance();

private:
    Time choose_target(const Stream& stream, const CompiledStream& compiled) const;
    void recognise(std::optional<BatchContext>& context, Time until);
    void log(const Stream& stream, bool is_finished);
    void show_progress(const Stream& stream);

    std::string name;
    std::optional<Time> requested;
    std::optional<Time> refresh_from;
    std::optional<Time> target;
    Batcher batcher;

    Time started_at;
    Time last_shown_at;
    Time first_query_time = distant_past;
    std::int64_t log_id = 0;
    std::int64_t batches = 0;
    RowCounts counts;
};

} // namespace phen

// Moves a stream's clock, a batch at a time, after making the repairs that are due.
#pragma once

#include "postgres/batch/batching.hpp"
#include "postgres/run/survey.hpp"

namespace phen {

class Run {
public:
    // Without `until`, it goes to the newest input that is not in the future.
    Run(std::string stream, std::optional<Time> until);

    static Run scheduled(std::string stream, std::optional<Time> until);
    static Run refresh(std::string stream, Time from);
    static Run rewind(std::string stream, Time until);

    // Does one batch in the current transaction, and says whether there is more. Detections, working memory
    // and the clock are then in step, so the caller may commit. It needs the owner's rights and a snapshot.
    bool advance();

private:
    enum class Goal : std::uint8_t { run, refresh, rewind };

    bool try_batch(Stream& stream);
    bool advance(const Workplace& work);
    Time choose_target(const Stream& stream, const CompiledStream& compiled) const;
    void recognise(const Workplace& work, Time until, bool is_everyone_due);
    void log(const Stream& stream, const RepairQueue& repairs, bool is_finished);
    void show_progress(const Stream& stream, const RepairQueue& repairs);

    std::string name;
    Goal goal = Goal::run;
    bool is_scheduled = false;
    std::optional<Time> requested;
    std::optional<Time> target;
    bool is_queued = false; // whether the repairs of a refresh or a rewind have been
    Batcher batcher;
    Batcher repair_batcher;

    Time started_at;
    Time last_shown_at;
    Time first_query_time = distant_past;
    std::int64_t log_id = 0;
    std::int64_t batches = 0;
    RowCounts counts;
};

} // namespace phen

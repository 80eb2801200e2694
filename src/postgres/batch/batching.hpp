// Decides how far each batch goes, so that its rows fit in memory.
#pragma once

#include "postgres/batch/recognition.hpp"
#include "postgres/server/settings.hpp"

namespace phen {

// The newest start or end among the inputs that is not in the future.
Time newest_input_time(const CompiledStream& compiled);

class Batcher {
public:
    // Reads the scan, after bringing `scan.until` forward if too many rows start after `after`. It then stays
    // later than `after`. `scan.now` moves with it if the two were equal. With `recognition`, it evaluates
    // the entities too.
    Reading read(BatchContext& context, Scan& scan, Time after, Recognition* recognition = nullptr);

    // Whether the planner expects one batch to hold the scan.
    bool fits(BatchContext& context, const Scan& scan, Time after) const;

    // After the last batch proved too large to evaluate. Returns false if a smaller one would not help.
    bool shrink();

    // After the last batch failed. Returns false unless it had parallel workers, which the next will not.
    bool go_alone();

private:
    static constexpr std::int64_t first_budget = 2000000;

    void limit_to(std::int64_t rows);

    // Each batch loads and stores every entity's memory, so batches grow as far as memory allows.
    std::int64_t ceiling = settings::batch_rows;
    std::int64_t row_budget = std::min(ceiling, first_budget);
    std::int64_t rows_seen = 0; // of the last batch, by this process
    bool has_workers = false;
    bool must_go_alone = false;
};

} // namespace phen

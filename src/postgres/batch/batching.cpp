#include "postgres/batch/batching.hpp"
#include "postgres/batch/parallel_batch.hpp"
#include "postgres/batch/parallel_safety.hpp"
#include "postgres/server/heap.hpp"

extern "C" {
#include "access/xact.h"
}

namespace phen {
namespace {

constexpr std::int64_t fewest_rows_to_blame = 2000;

class BatchEnd {
public:
    BatchEnd(BatchContext& batch, const Scan& wanted, Time start, std::int64_t rows)
        : context(batch), scan(wanted), after(std::max(start, earlier_by(context.stream.since, 1))),
          budget(rows), inputs(inputs_of(scan)) {}

    // Asks the planner, which costs no reading.
    Time estimated() {
        const double all = estimate(scan.until);
        expected_rows = std::min(all, 1.5 * static_cast<double>(budget));
        if (all <= 1.5 * static_cast<double>(budget))
            return within_tick_budget(scan.until);
        Time low = nth_start(0);
        if (estimate(low) > all / 2) // there are no statistics
            return counted();
        for (Time high = scan.until; low / 2 < high / 2 - 1;) {
            const Time middle = low / 2 + high / 2;
            const double share = estimate(middle) / static_cast<double>(budget);
            (share > 1 ? high : low) = middle;
            if (0.9 < share && share <= 1)
                break;
        }
        return within_tick_budget(low);
    }

    Time counted() const { return within_tick_budget(nth_start(budget - 1)); }

    // Just before the first of the new rows.
    Time start() const { return earlier_by(nth_start(0), 1); }

    double expected_rows = 0;

private:
    Filter new_rows(std::size_t input, Time until) const {
        Filter rows = context.compiled.view(input).starting_within(after, until);
        restrict_to_entities(rows, context, input, scan);
        return rows;
    }

    double estimate(Time until) const {
        double rows = 0;
        for (const std::size_t input : inputs) {
            const WorkingFor source(context.plan.phenomena[input].number());
            rows += context.compiled.view(input).estimate_rows(new_rows(input, until));
        }
        return rows;
    }

    Time nth_start(std::int64_t offset) const {
        Time time = scan.until;
        for (const std::size_t input : inputs) {
            const WorkingFor source(context.plan.phenomena[input].number());
            time = std::min(
                time, context.compiled.view(input).nth_start(new_rows(input, time), offset).value_or(time));
        }
        return std::min(scan.until, std::max(time, later_by(after, 1)));
    }

    Time within_tick_budget(Time until) const {
        const bool has_ticks = std::ranges::any_of(scan.divisions, [](const Division* division) {
            return std::ranges::any_of(
                division->nodes, [](const PlanNode& node) { return node.expression.op == Operator::ticks; });
        });
        Duration longest = 0;
        if (!has_ticks || __builtin_mul_overflow(budget, context.stream.tick, &longest))
            return until;
        return std::min(until, later_by(after, longest));
    }

    BatchContext& context;
    const Scan& scan;
    Time after;
    std::int64_t budget;
    std::vector<std::size_t> inputs;
};

} // namespace

Time newest_input_time(const CompiledStream& compiled) {
    Time newest = distant_past;
    for (std::size_t input = 0; input < compiled.plan.phenomena.size(); ++input)
        if (const Phenomenon& phenomenon = compiled.plan.phenomena[input];
            phenomenon.is_input() && phenomenon.has_time()) {
            const WorkingFor source(phenomenon.number());
            newest =
                std::max(newest, compiled.view(input).newest_time(GetCurrentTransactionStartTimestamp()));
        }
    return newest;
}

void Batcher::limit_to(std::int64_t rows) {
    ceiling = row_budget = std::min(row_budget, rows);
}

bool Batcher::fits(BatchContext& context, const Scan& scan, Time after) const {
    return after >= scan.until || BatchEnd(context, scan, after, row_budget).estimated() == scan.until;
}

bool Batcher::shrink() {
    const std::int64_t fewer = std::exchange(rows_seen, 0) / 4;
    const bool helps = 4 * fewer >= fewest_rows_to_blame && fewer < row_budget;
    if (helps)
        limit_to(fewer);
    return helps;
}

bool Batcher::go_alone() {
    must_go_alone = std::exchange(has_workers, false);
    return must_go_alone;
}

Reading Batcher::read(BatchContext& context, Scan& scan, Time after, Recognition* recognition) {
    // Evaluation copies what was read, so reading may use only part of the limit.
    const std::size_t heap_before = heap_in_use();
    const std::size_t allowance = (heap_limit() - std::min(heap_limit(), heap_before)) / 4;
    std::size_t heap_used = 0;
    const bool now_follows = scan.now == scan.until;

    bool can_shrink = after < scan.until;
    int workers = 0;
    if (can_shrink) {
        BatchEnd end(context, scan, after, row_budget);
        scan.until = end.estimated();
        const bool is_short_repair =
            recognition != nullptr && recognition->repair != nullptr && !recognition->repair->repair.progress;
        if (!is_short_repair && !must_go_alone)
            workers = useful_workers(context.stream, context.compiled, end.expected_rows);
        if (workers > 0)
            after = end.start();
    }
    const KeepGoing keep_going = [&](std::int64_t rows) {
        rows_seen = rows;
        heap_used = heap_in_use() - std::min(heap_in_use(), heap_before);
        const bool is_too_big = rows >= fewest_rows_to_blame && heap_used > allowance;
        if (can_shrink && is_too_big)
            limit_to(rows / 2);
        return !can_shrink || (!is_too_big && rows <= 3 * row_budget);
    };
    for (;;) {
        has_workers = workers > 0;
        if (now_follows)
            scan.now = scan.until;
        std::optional<Reading> reading =
            workers > 0
                ? run_in_parallel(context, {scan, after, workers, 3 * row_budget, recognition}, keep_going)
                : read_input(context, scan, after, keep_going);
        if (reading && workers == 0 && recognition != nullptr)
            recognition->evaluate(*reading, scan.until, [](const std::string&) { return true; });
        if (reading) {
            has_workers = must_go_alone = false;
            // Each process has an allowance of its own.
            const auto affordable =
                (workers + 1) * rows_seen * static_cast<std::int64_t>(allowance / 2 / (heap_used + 1));
            row_budget = std::clamp(affordable, row_budget, ceiling);
            return std::move(*reading);
        }
        const Time until = BatchEnd(context, scan, after, row_budget).counted();
        can_shrink = until < scan.until;
        scan.until = until;
        if (workers > 0)
            workers = can_shrink
                          ? useful_workers(context.stream, context.compiled, static_cast<double>(row_budget))
                          : 0;
    }
}

} // namespace phen

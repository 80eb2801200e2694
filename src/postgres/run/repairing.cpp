#include <bit>

#include "postgres/run/batches.hpp"
#include "postgres/run/definition_changes.hpp"
#include "postgres/run/repairing.hpp"
#include "postgres/run/rewinding.hpp"
#include "postgres/run/suspension.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

constexpr std::size_t entities_rewound_between_commits = 5000;

class Repairing {
public:
    Repairing(const Workplace& place, Batcher& sizes)
        : work(place), stream(work.stream), plan(work.compiled.plan), repairs(work.repairs), batcher(sizes) {}

    // Returns false if the repair must go on in another transaction.
    bool work_on_first() {
        if (!repairs.front().progress && !repairs.front().is_rewound)
            begin();
        if (!repairs.front().is_rewound && !rewind())
            return false;
        while (!read_batch())
            if (repairs.front().progress)
                return false;
        finish();
        return true;
    }

private:
    const Division& division() const { return division_named(plan, repairs.front().division); }

    // One report from long ago must not have the input of every other late entity read again. So this parts
    // the first repair into cohorts, whose times are of about the same age.
    void part_by_age(const ChangedEntities& times) {
        std::map<std::uint64_t, ChangedEntities> cohorts;
        for (const auto& [entity, time] : times)
            cohorts[std::bit_width(
                        static_cast<std::uint64_t>(length({time, stream.window_start}) / USECS_PER_HOUR)) /
                    2]
                .emplace(entity, time);
        Repair repair = std::move(repairs.front());
        repairs.finish_first();
        for (auto& [age, cohort] : cohorts) {
            (repair.is_rewound ? repair.read_from : repair.changed_from) = earliest_of(cohort);
            repair.entities = std::move(cohort);
            repairs.add_first(repair);
        }
    }

    void begin() {
        BatchContext context(stream, work.compiled);
        if (const std::optional<ChangedEntities>& listed = repairs.front().entities) {
            // Two spellings of one entity, such as 1.0 and 1, are one.
            ChangedEntities entities;
            for (const auto& [text, time] : *listed)
                add_changes(
                    entities,
                    entity_text(context.dictionary, entity_named(context.dictionary, division(), text)),
                    std::min(time, stream.window_start));
            part_by_age(entities);
        }
        const RepairPass pass(stream, plan, repairs.front());
        Scan scan = pass.scan(context);
        scan.from = pass.blank_checkpoint(context).restart;
        const bool is_of_few = pass.repair.entities || pass.repair.cause == Cause::late_rows;
        if (!is_of_few || !batcher.fits(context, scan, earlier_by(scan.from, 1)))
            repairs.begin_in_batches(fingerprint_for_repairs(stream, plan, division()));
    }

    bool rewind() {
        Repair& repair = repairs.front();
        ChangedEntities restarts;
        while (!repair.is_rewound) {
            if (repair.progress && restarts.size() >= entities_rewound_between_commits)
                return false;
            restarts.merge(rewind_some(work, repair));
        }
        if (repair.entities && !repair.progress)
            part_by_age(restarts);
        return true;
    }

    // Returns whether it was the last.
    bool read_batch() {
        Repair& repair = repairs.front();
        repair.read_from = floor_to_tick(std::min(repair.read_from, stream.window_start), stream.tick);
        const Time after = std::max(repair.read_until, earlier_by(repair.read_from, 1));
        if (repair.progress)
            repairs.store(); // for parallel workers
        const RepairPass pass(stream, plan, repair);
        Time until = after;
        with_retries(work, batcher, [&](BatchContext& context) {
            Scan scan = pass.scan(context);
            Recognition recognition(context, pass);
            const std::int64_t read = batcher.read(context, scan, after, &recognition).rows;
            work.counts.written += recognition.write(stream.query_time);
            work.counts.read += read;
            work.counts.costs.add(recognition.costs.numbers());
            until = scan.until;
        });
        repair.read_until = until;
        repair.read_from = later_by(until, 1);
        return until >= stream.query_time;
    }

    // If a purge overtook an earlier attempt, rows that it wrote may lie within intervals that have come
    // back.
    void remove_overlaps() const {
        Dictionary dictionary;
        const std::vector<Time> horizons = stream.horizons(plan);
        for (const Output& output : division().outputs)
            if (const Phenomenon& definition = plan.phenomena[output.phenomenon];
                definition.kind() == Kind::state && horizons[output.phenomenon] != distant_past)
                work.counts.written += TableWriter(stream, dictionary, definition)
                                           .remove_overlapped(horizons[output.phenomenon]);
    }

    void finish() {
        if (repairs.front().was_abandoned)
            remove_overlaps();
        if (repairs.front().cause == Cause::definitions)
            note_computed(stream, plan, division(), division().definitions);
        repairs.finish_first();
    }

    const Workplace& work;
    Stream& stream;
    const Plan& plan;
    RepairQueue& repairs;
    Batcher& batcher;
};

} // namespace

bool work_on_repairs(const Workplace& work, Batcher& batcher) {
    if (work.repairs.is_empty())
        return true;
    // Every change updates the stream's row, by which a transaction with an older snapshot learns of it.
    store_clock(work.stream);
    note_missed(work.stream, work.repairs.earliest_change());
    Repairing repairing(work, batcher);
    while (!work.repairs.is_empty())
        if (!repairing.work_on_first())
            return false;
    return true;
}

} // namespace phen

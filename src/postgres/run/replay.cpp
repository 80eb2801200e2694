#include "language/names.hpp"

#include <bit>
#include <set>

#include "postgres/batch/batching.hpp"
#include "postgres/batch/memory_store.hpp"
#include "postgres/run/purges.hpp"
#include "postgres/run/replay.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

// Entities that are read again together.
struct Cohort {
    Time restart = open_end;
    std::set<std::string> entities;
};

class Replayer {
public:
    Replayer(BatchContext& batch, const Replay& wanted, RowCounts& totals)
        : context(batch), stream(context.stream), request(wanted), counts(totals),
          division(context.plan.divisions[wanted.division]) {
        for (const Output& output : division.outputs)
            reconcilers.emplace_back(stream, context.dictionary, context.plan.phenomena[output.phenomenon],
                                     request.protection[reconcilers.size()]);
    }

    void run() {
        if (request.entities)
            rewind_all(*request.entities);
        else
            rewind_everyone();
        for (auto& [age, cohort] : cohorts)
            read_again(cohort);
        for (Reconciler& reconciler : reconcilers)
            counts.written += reconciler.apply(stream.query_time);
        if (inexact_count > 0)
            report_inexact();
    }

private:
    RewindRequest rewind_to(Time time) const {
        RewindRequest result{std::min(floor_to_tick(time, stream.tick), stream.window_start),
                             stream.window_start, request.inputs};
        for (InputPast& input : result.inputs) {
            input.changed_from = floor_to_tick(input.changed_from, stream.tick);
            input.withdrawn_from = floor_to_tick(input.withdrawn_from, stream.tick);
        }
        return result;
    }

    void note_inexact(const std::string& entity) {
        if (inexact_count++ == 0)
            first_inexact = entity;
    }

    void report_inexact() const {
        Time edge = distant_past;
        for (const InputPast& input : request.inputs)
            edge = std::max(edge, input.purged_before);
        std::string whose = first_inexact.empty() ? "" : " for " + quoted(first_inexact);
        if (inexact_count > 1)
            whose += " and " + std::to_string(inexact_count - 1) + " more";
        report(WARNING, "the repair of stream " + quoted(stream.name) + whose + " may be inexact",
               "Keep input for longer than rows can be late.",
               "Late input can bear on rows that were purged, from before " + time_text(edge) +
                   ". Detections that reach back to then may differ from those of a run on all the input.");
        count_inexact_repairs(stream, inexact_count);
    }

    // One report from long ago must not have the history of every other late entity read again.
    Cohort& cohort_for(Time restart) {
        const auto age = static_cast<std::uint64_t>(length({restart, stream.window_start}) / USECS_PER_HOUR);
        Cohort& cohort = cohorts[request.entities ? std::bit_width(age) / 2 : 0];
        cohort.restart = std::min(cohort.restart, restart);
        return cohort;
    }

    void rewind_everyone() {
        std::map<std::string, Time> entities;
        const MemoryStore store(context, division);
        for (const auto& known : {store.entities_with_memory(), store.entities_with_history()})
            for (const std::string& entity : known)
                entities.emplace(entity, request.changed_from);
        if (!division.entity_type)
            entities.emplace("", request.changed_from);
        rewind_all(entities);
        if (!division.entity_type)
            return;

        // All entities of which nothing is stored rewind alike.
        Checkpoint blank = rewind(context.engine(division), empty_memory(division),
                                  History(division.nodes.size()), rewind_to(request.changed_from));
        const Time restart = cohort_for(blank.restart).restart;
        for (std::size_t i = 0; i < reconcilers.size(); ++i)
            reconcilers[i].include_others(blank.undecided[i]);
        if (blank.needs_purged_rows && inexact_count == 0)
            note_inexact("");
        if (std::ranges::any_of(blank.memory, [&](const NodeMemory& node) { return node.from > restart; }))
            memory_of_others = std::move(blank.memory);
    }

    void rewind_all(const std::map<std::string, Time>& changes) {
        // Two spellings of one entity, such as 1.0 and 1, are one.
        std::map<Value, Time> times;
        for (const auto& [text, time] : changes) {
            Time& earliest =
                times.try_emplace(entity_named(context.dictionary, division, text), time).first->second;
            earliest = std::min(earliest, time);
        }
        MemoryStore store(context, division);
        for (auto next = times.begin(); next != times.end();) {
            const ScopedContext chunk_memory;
            std::vector<Value> entities;
            for (; next != times.end() && entities.size() < entities_per_chunk / 10; ++next)
                entities.push_back(next->first);
            const auto stored = store.load(entities);
            const auto histories = store.take_history(entities);
            for (std::size_t i = 0; i < entities.size(); ++i)
                rewind_one(store, entities[i], stored[i], histories[i], times[entities[i]]);
            store.flush();
        }
    }

    template <typename Stored>
    auto decode(const MemoryStore& store, Value entity, const Stored& stored) const {
        try {
            return store.decode(entity, stored);
        } catch (const SqlError& error) {
            if (!request.discards_damage)
                throw;
            report(WARNING, error.message, {}, "It is being rebuilt from the input.");
            return store.decode(entity, Stored());
        }
    }

    void rewind_one(MemoryStore& store, Value entity, const MemoryStore::Stored& stored,
                    const std::vector<std::string>& history, Time changed_from) {
        const Checkpoint checkpoint = rewind(context.engine(division), decode(store, entity, stored),
                                             decode(store, entity, history), rewind_to(changed_from));
        store.save(entity, checkpoint.memory, open_end, stored);
        store.append(entity, checkpoint.history);
        for (std::size_t i = 0; i < reconcilers.size(); ++i)
            reconcilers[i].include(context.dictionary, entity, checkpoint.undecided[i]);
        if (checkpoint.needs_purged_rows)
            note_inexact(entity_text(context.dictionary, entity));
        cohort_for(checkpoint.restart).entities.insert(entity_text(context.dictionary, entity));
    }

    void read_again(Cohort& cohort) {
        Batcher batcher;
        Time from = floor_to_tick(cohort.restart, stream.tick);
        Time after = earlier_by(from, 1);
        for (bool is_first = true; is_first || after < stream.query_time; is_first = false) {
            // A new context forgets the values that the last batch interned.
            std::optional<BatchContext> fresh;
            BatchContext& current = is_first ? context : fresh.emplace(stream, context.compiled);
            after = read_batch(current, batcher, cohort, from, after);
            from = std::min(stream.window_start, floor_to_tick(later_by(after, 1), stream.tick));
        }
    }

    // Every batch is asked at the stream's own query time: only what it settles is used, until the last.
    Time read_batch(BatchContext& current, Batcher& batcher, Cohort& cohort, Time from, Time after) {
        const Division& part = current.plan.divisions[request.division];
        Scan scan{{&part}, from, stream.query_time, stream.query_time, std::nullopt};
        if (request.entities && part.entity_type)
            std::ranges::transform(
                cohort.entities, std::back_inserter(scan.entities.emplace()),
                [&](const std::string& text) { return entity_named(current.dictionary, part, text); });
        Reading reading = batcher.read(current, scan, after);
        counts.read += reading.rows;
        note_oldest_rows(stream, current.compiled, reading.oldest);

        FactStore& facts = reading.facts[0];
        const bool is_last = scan.until == stream.query_time;
        MemoryStore store(current, part);
        if (!request.entities) {
            for (const FactStore::Entity& entity : facts.entities())
                if (cohort.entities.insert(entity_text(current.dictionary, entity.value)).second &&
                    memory_of_others)
                    store.save(entity.value, *memory_of_others, open_end, {});
            store.flush();
        }
        if (is_last)
            for (const std::string& text : cohort.entities)
                facts.entity(entity_named(current.dictionary, part, text));

        const Query query{stream.query_time,
                          std::min(stream.window_start, floor_to_tick(later_by(scan.until, 1), stream.tick))};
        store.advance(facts, query, !is_last, [&](const Answer& answer, WorkingMemory& memory) {
            stage(current, part, answer, is_last);
            if (is_last)
                note_reported(part, answer, memory);
        });
        store.flush();
        return scan.until;
    }

    void stage(BatchContext& current, const Division& part, const Answer& answer, bool with_unsettled) {
        for (std::size_t i = 0; i < part.outputs.size(); ++i) {
            const Output& output = part.outputs[i];
            const Flow& flow = answer.flows[output.node];
            for (const Row& row : flow.table) {
                const SqlValues key = key_values(
                    current.dictionary, current.plan.phenomena[output.phenomenon], head_key(output, row.key));
                for (const Span span : row.spans)
                    if (with_unsettled || span.end < flow.frontier.ends)
                        reconcilers[i].add_found(key, span);
            }
        }
    }

    BatchContext& context;
    Stream& stream;
    const Replay& request;
    RowCounts& counts;
    const Division& division;
    std::deque<Reconciler> reconcilers;
    std::map<std::uint64_t, Cohort> cohorts;
    // For an entity that is first met in the input, if it must not take all that is read. It holds no values.
    std::optional<WorkingMemory> memory_of_others;
    std::int64_t inexact_count = 0;
    std::string first_inexact;
};

} // namespace

void replay(BatchContext& context, const Replay& request, RowCounts& counts) {
    Replayer(context, request, counts).run();
}

} // namespace phen

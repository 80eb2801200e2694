#include "language/levels.hpp"
#include "language/names.hpp"

#include "postgres/batch/memory_store.hpp"
#include "postgres/run/conversion.hpp"
#include "postgres/run/definition_changes.hpp"
#include "postgres/run/horizon.hpp"
#include "postgres/server/heap.hpp"
#include "postgres/server/roles.hpp"
#include "postgres/server/subtransaction.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

constexpr std::int64_t entities_at_a_time = 200;

// Nobody counted the rows of a purge under 0.1.0, so no reload can be known to undo it.
constexpr std::int64_t uncounted_rows = std::numeric_limits<std::int64_t>::max() / 2;

// 0.1.0 knew of a purge by the absence of a row that it watched.
struct WatchedRows {
    Time purged_before = distant_past;
    std::vector<Time> watched;
    // From the notes that no run has taken.
    Span deleted{open_end, distant_past};
    Time earliest_moved = open_end;
    std::multiset<Time> late;
};

WatchedRows read_watched_rows(const StoredPhenomenon& input) {
    WatchedRows rows;
    execute_on_catalogue(
        R"(SELECT purged_before, CASE WHEN purged_before IS NULL THEN oldest_seen ELSE oldest_left END,
                  CASE WHEN purged_before IS NULL THEN oldest_after_strays END
           FROM phen_catalog.phenomenon WHERE id = $1)",
        {sql_integer(input.id)}, [&](const SqlRow& row) {
            rows.purged_before = row.time(0, distant_past);
            rows.watched = {row.time(1, open_end), row.time(2, open_end)};
        });
    execute_on_catalogue(R"(SELECT earliest_deleted, latest_deleted, earliest_moved, late_times
                            FROM phen_catalog.change_log WHERE input_id = $1)",
                         {sql_integer(input.id)}, [&](const SqlRow& row) {
                             rows.deleted = {std::min(rows.deleted.start, row.time(0, open_end)),
                                             std::max(rows.deleted.end, row.time(1, distant_past))};
                             rows.earliest_moved = std::min(rows.earliest_moved, row.time(2, open_end));
                             std::ranges::copy(row.numbers(3), std::inserter(rows.late, rows.late.end()));
                         });
    return rows;
}

Time last_purged_row(const Stream& stream, const StoredPhenomenon& input, const InputView& view) {
    WatchedRows rows = read_watched_rows(input);
    Time last = earlier_by(rows.purged_before, 1);
    for (const Time watched : rows.watched) {
        if (watched >= stream.window_start)
            continue;
        Time first_left = stream.window_start;
        std::multiset<Time> late = rows.late;
        const auto visit = [&](Time end) {
            if (late.extract(end).empty())
                first_left = std::min(first_left, end);
        };
        view.visit_ends(watched, stream.window_start, visit, std::ssize(rows.late) + 1);
        const bool was_deleted = rows.deleted.start <= watched && watched <= rows.deleted.end;
        if (first_left > watched && (was_deleted || rows.earliest_moved != watched))
            last = std::max(last, std::min(first_left - 1, was_deleted ? rows.deleted.end : open_end));
    }
    return last;
}

void seal_without_count(const Workplace& work, std::size_t input, Time last_lost) {
    StoredPhenomenon& stored = work.stream.stored(work.compiled.plan.phenomena[input]);
    if (last_lost == distant_past)
        return;
    move_horizon_to_row(work.stream, stored, work.compiled.view(input), last_lost);
    Tally(stored).note_missing(start_of_day(stored.horizon.sealed_before - 1), uncounted_rows);
}

class Converter {
public:
    Converter(const Workplace& place, const Division& converted, const Format1& old, bool mends)
        : work(place), division(converted), format1(old), discards_damage(mends) {}

    void convert(bool keeps_history) const {
        std::optional<std::string> last;
        for (bool has_more = true; has_more;) {
            BatchContext context(work.stream, work.compiled);
            MemoryStore store(context, division);
            const MemoryStore::Listing listing = store.list(last, distant_past, entities_at_a_time);
            for (const auto& [key, text] : listing) {
                const ScopedContext entity_memory;
                convert(context, store, key, entity_named(context.dictionary, division, text), keeps_history);
                last = key;
            }
            store.flush();
            has_more = std::ssize(listing) == entities_at_a_time;
        }
    }

private:
    History read_history(BatchContext& context, const MemoryStore& store, const std::string& key,
                         Value entity) const {
        std::vector<std::string> pieces;
        execute_on_catalogue("SELECT state FROM phen_catalog.history WHERE stream_id = $1 AND division = $2 "
                             "AND key = $3 ORDER BY piece",
                             {sql_integer(work.stream.id), sql_text(division.name), sql_bytes(key)},
                             [&](const SqlRow& row) { pieces.push_back(row.text(0)); });
        // A piece in pairs, then fours, and so on, since each merge sorts what it has.
        std::vector<History> merged;
        try {
            for (std::size_t count = 1; count <= pieces.size(); ++count) {
                merged.push_back(format1.decode_history(context.dictionary, entity, pieces[count - 1]));
                for (std::size_t run = count; merged.size() > 1 && (run % 2 == 0 || count == pieces.size());
                     run /= 2) {
                    merge_into(merged[merged.size() - 2], std::move(merged.back()), division);
                    merged.pop_back();
                }
            }
        } catch (const DamagedState& damage) {
            throw store.damage_error(entity, damage);
        }
        return merged.empty() ? History(division.nodes.size()) : std::move(merged.front());
    }

    void convert(BatchContext& context, MemoryStore& store, const std::string& key, Value entity,
                 bool keeps_history) const {
        const Time window_start = work.stream.window_start;
        const MemoryStore::Stored stored = store.load({&entity, 1}).front();
        store.history.discard_all(entity);
        try {
            const std::optional<WorkingMemory> memory = store.decode(entity, stored);
            if (keeps_history) {
                History history =
                    format1.complete(context.solver, memory.value_or(empty_memory(division, window_start)),
                                     read_history(context, store, key, entity));
                if (!is_empty(history))
                    store.history.append(entity, {std::move(history), window_start});
            }
            // The next batch settles what 0.1.0 left to a query that never came.
            if (memory)
                store.save(entity, *memory, distant_past, stored);
        } catch (const SqlError& error) {
            if (error.sqlstate != ERRCODE_DATA_CORRUPTED || !discards_damage)
                throw;
            report(WARNING, error.message, {}, "It is being rebuilt from the input.");
            store.discard(stored);
        }
    }

    const Workplace& work;
    const Division& division;
    const Format1& format1;
    bool discards_damage;
};

// The history is worked out again from the input if all of that is there, and otherwise the past is sealed.
void do_without_history(const Workplace& work, const Division& division) {
    Stream& stream = work.stream;
    const std::vector<std::size_t> inputs = inputs_of(division);
    const std::vector<Time> horizons = stream.horizons(work.compiled.plan);
    if (std::ranges::all_of(inputs, [&](std::size_t input) { return horizons[input] == distant_past; })) {
        work.repairs.add({division.name, Cause::refresh});
        return;
    }
    for (const std::size_t input : inputs)
        seal_without_count(work, input, stream.window_start - 1);
    report(WARNING,
           "the horizon of stream " + quoted(stream.name) + " has moved to " + time_text(stream.window_start),
           {}, "Its history was too large to convert within phen.memory_limit. No detection was changed.");
}

void convert_division(const Workplace& work, const Division& division, const Format1& format1,
                      bool discards_damage) {
    const Plan& plan = work.compiled.plan;
    const Converter converter(work, division, format1, discards_damage);
    try {
        in_subtransaction([&] { converter.convert(true); });
    } catch (const HeapLimitReached&) {
        converter.convert(false);
        do_without_history(work, division);
    }
    std::vector<std::size_t> tables;
    for (const Output& output : division.outputs)
        if (is_up_to_date(work.stream, work.compiled, division, output))
            tables.push_back(output.phenomenon);
    const std::vector<bool> is_computed = used_by(plan.phenomena, tables);
    std::vector<Output> computed;
    for (Output definition : division.definitions)
        if (is_computed[definition.phenomenon]) {
            definition.fills_table = std::ranges::count(tables, definition.phenomenon) > 0;
            computed.push_back(std::move(definition));
        }
    note_computed(work.stream, plan, division, computed);
}

} // namespace

void convert_from_format1(const Workplace& work, bool discards_damage) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    if (stream.has_run()) {
        for (std::size_t input = 0; input < plan.phenomena.size(); ++input)
            if (const Phenomenon& phenomenon = plan.phenomena[input];
                phenomenon.is_input() && phenomenon.has_time())
                seal_without_count(
                    work, input,
                    last_purged_row(stream, stream.stored(phenomenon), work.compiled.view(input)));
        for (const Division& division : plan.divisions)
            if (const std::optional<Format1> format1 = work.compiled.format1(division))
                convert_division(work, division, *format1, discards_damage);
    }
    stream.format = stored_format;
    store_clock(stream);
    work.compiled = compile_for_run(stream);
}

void convert_before_change(Stream& stream) {
    if (stream.format == stored_format || !stream.has_run())
        return;
    RepairQueue repairs(stream);
    {
        const ActingAs owner(stream.owner, stream.schemas);
        CompiledStream compiled;
        // The change may be what mends the stream.
        if (!attempt([&] { compiled = compile_for_run(stream); }))
            return;
        RowCounts counts;
        InexactRepairs inexact;
        QuietEntities quiet;
        convert_from_format1({stream, compiled, repairs, counts, inexact, quiet}, false);
    }
    repairs.store();
}

} // namespace phen

#include "language/names.hpp"

#include <utility>

#include "postgres/catalogue/detection_table.hpp"
#include "postgres/run/purges.hpp"
#include "postgres/run/repairs.hpp"
#include "postgres/tracking/tracking.hpp"
#include "postgres/tracking/trigger_functions.hpp"

namespace phen {
namespace {

// The first part of a reload may have come before an earlier run, which left the purged stretch alone.
void take_in_reload(Notes& notes, Time from) {
    if (from >= notes.earliest || notes.earliest == open_end)
        return;
    notes.earliest = notes.earliest_withdrawn = from;
    notes.entities.reset();
}

class Repairs {
public:
    Repairs(BatchContext& batch, std::optional<Time> refreshed, RowCounts& totals)
        : context(batch), stream(context.stream), plan(context.plan), counts(totals), refresh_from(refreshed),
          notes(plan.phenomena.size()), purges(plan.phenomena.size()) {
        store_pending_notes();
        for (std::size_t input = 0; input < plan.phenomena.size(); ++input)
            if (plan.phenomena[input].is_input() && plan.phenomena[input].has_time())
                review_input(input);
    }

    void recompute_changed_definitions(std::size_t index, bool discards_damage) {
        const Division& division = plan.divisions[index];
        std::vector<bool> is_changed;
        for (const Output& output : division.outputs) {
            StoredPhenomenon& stored = stream.stored(plan.phenomena[output.phenomenon]);
            if (!OidIsValid(stored.relation))
                ensure_table(stream, stored, plan.phenomena[output.phenomenon]);
            is_changed.push_back(stored.computed_as != output.fingerprint);
            stored.computed_as = output.fingerprint;
            if (is_changed.back())
                store_state(stored);
        }
        if (!stream.has_run() || std::ranges::count(is_changed, true) == 0)
            return;
        Replay request = recomputation(index, distant_past);
        for (std::size_t i = 0; i < is_changed.size(); ++i)
            if (!is_changed[i])
                request.protection[i] = {stream.window_start, stream.window_start};
        request.discards_damage = discards_damage;
        replay(context, request, counts);
    }

    void refresh(std::size_t index, Time from) {
        Replay request = recomputation(index, from);
        request.discards_damage = from == distant_past;
        replay(context, request, counts);
    }

    void repair_late_rows(std::size_t index) {
        const Division& division = plan.divisions[index];
        std::optional<std::map<std::string, Time>> entities;
        if (division.entity_type)
            entities.emplace();
        Time earliest = open_end;
        for (const std::size_t input : inputs_of(division)) {
            earliest = std::min(earliest, notes[input].earliest);
            const auto& noted = notes[input].entities;
            if (!noted)
                entities.reset();
            if (noted && entities)
                for (const auto& [entity, time] : *noted) {
                    Time& known = entities->try_emplace(entity, time).first->second;
                    known = std::min(known, time);
                }
        }
        if (earliest == open_end || (entities && entities->empty()))
            return;

        Replay request{index, std::move(entities), earliest, std::vector<InputPast>(plan.phenomena.size()),
                       std::vector<Protection>(division.outputs.size())};
        for (const std::size_t input : inputs_of(division))
            request.inputs[input] = {purge_of(input).gone_before, notes[input].earliest,
                                     notes[input].earliest_withdrawn};
        replay(context, request, counts);
    }

private:
    void review_input(std::size_t index) {
        const Phenomenon& input = plan.phenomena[index];
        StoredPhenomenon& stored = stream.stored(input);
        notes[index] = collect_notes(stream, stored, input, context.compiled.view(index));
        counts.late += notes[index].late_rows;
        // A later run could no longer tell these changes from the rows that a purge left.
        if (notes[index].may_have_lost_rows() || notes[index].earliest != open_end)
            take_in_reload(notes[index], purge_of(index).undone_from);

        // No window holds a row without a time. Triggers count those that come after the first run.
        std::int64_t skipped = notes[index].unusable_rows;
        if (!OidIsValid(stored.tracked_table) || !stored.unusable_rows) {
            const std::int64_t all = context.compiled.view(index).count_unusable_rows();
            skipped = all - std::min(all, stored.unusable_rows.value_or(0));
            if (std::exchange(stored.unusable_rows, all) != all)
                store_state(stored);
        }
        counts.skipped += skipped;
        if (skipped > 0)
            report(WARNING,
                   "skipped " + std::to_string(skipped) + (skipped == 1 ? " row" : " rows") + " of input " +
                       quoted(stored.name),
                   {}, "A row is skipped if it has no usable time, or ends before it starts.");
    }

    const Purge& purge_of(std::size_t input) {
        std::optional<Purge>& purge = purges[input];
        return purge ? *purge
                     : purge.emplace(find_purge(stream, context.compiled, input, notes[input], refresh_from));
    }

    std::vector<std::size_t> inputs_under(std::size_t definition) const {
        std::vector<bool> is_used(definition + 1);
        is_used[definition] = true;
        std::vector<std::size_t> inputs;
        for (std::size_t index = definition + 1; index-- > 0;) {
            if (is_used[index] && plan.phenomena[index].is_input() && plan.phenomena[index].has_time())
                inputs.push_back(index);
            for (const std::size_t used : plan.phenomena[index].depends_on)
                is_used[used] = is_used[used] || is_used[index];
        }
        return inputs;
    }

    // Leaves alone what ended before a definition's oldest remaining input.
    Replay recomputation(std::size_t index, Time from) {
        const Division& division = plan.divisions[index];
        Replay request{index, std::nullopt, from, std::vector<InputPast>(plan.phenomena.size()), {}};
        for (const std::size_t input : inputs_of(division))
            request.inputs[input].purged_before = purge_of(input).oldest_left;
        for (const Output& output : division.outputs) {
            Time oldest = open_end;
            bool is_purged = false;
            for (const std::size_t input : inputs_under(output.phenomenon)) {
                const Time edge = request.inputs[input].purged_before;
                is_purged = is_purged || edge != distant_past;
                oldest = std::min(
                    oldest, edge != distant_past ? edge : stream.stored(plan.phenomena[input]).oldest_seen);
            }
            request.protection.push_back(
                {is_purged ? oldest : distant_past, is_purged ? oldest : distant_past});
        }
        return request;
    }

    BatchContext& context;
    Stream& stream;
    const Plan& plan;
    RowCounts& counts;
    std::optional<Time> refresh_from;
    std::vector<Notes> notes;
    std::vector<std::optional<Purge>> purges;
};

} // namespace

void repair_past(BatchContext& context, std::optional<Time> refresh_from, RowCounts& counts) {
    Repairs repairs(context, refresh_from, counts);
    for (std::size_t division = 0; division < context.plan.divisions.size(); ++division) {
        repairs.recompute_changed_definitions(division, refresh_from == distant_past);
        if (!context.stream.has_run())
            continue;
        if (refresh_from)
            repairs.refresh(division, *refresh_from);
        repairs.repair_late_rows(division);
    }
}

} // namespace phen

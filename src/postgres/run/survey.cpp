#include "language/names.hpp"

#include <utility>

#include "postgres/run/definition_changes.hpp"
#include "postgres/run/horizon.hpp"
#include "postgres/run/static_reach.hpp"
#include "postgres/run/survey.hpp"
#include "postgres/tracking/partitions.hpp"
#include "postgres/tracking/tracking.hpp"
#include "postgres/tracking/trigger_functions.hpp"

namespace phen {
namespace {

std::vector<const Division*> divisions_using(const Plan& plan, std::size_t input) {
    std::vector<const Division*> users;
    for (const Division& division : plan.divisions)
        if (std::ranges::any_of(division.definitions, [&](const Output& definition) {
                return std::ranges::count(plan.phenomena[definition.phenomenon].depends_on, input) > 0;
            }))
            users.push_back(&division);
    return users;
}

void mark_stale(StoredPhenomenon& input, Span changed) {
    input.stale = {std::min(input.stale.start, changed.start), std::max(input.stale.end, changed.end)};
    store_state(input);
}

class InputSurvey {
public:
    InputSurvey(const Workplace& place, std::size_t index)
        : work(place), stream(work.stream), input(index), phenomenon(work.compiled.plan.phenomena[input]),
          stored(stream.stored(phenomenon)), view(work.compiled.view(input)),
          users(divisions_using(work.compiled.plan, input)) {}

    void run(std::optional<Time> reread_from, bool is_refresh) {
        const WorkingFor source(phenomenon.number());
        if (std::exchange(stored.entity_column, phenomenon.entity_column) != phenomenon.entity_column)
            store_state(stored);
        if (users.empty() && stream.has_suspended()) {
            // Its notes wait for the suspended.
            if (std::exchange(stored.is_tallied, false))
                store_state(stored);
            return;
        }
        const Notes notes = collect_notes(stream, stored, phenomenon, view);
        work.counts.late += notes.late_rows;
        report_skipped(notes);
        if (!stream.has_run() || users.empty()) {
            // Nothing reads an input that no definition uses, so its rows are counted when one does.
            move_horizon_past(stream, stored, view, notes.lost);
            if (std::exchange(stored.is_tallied, !users.empty()) != stored.is_tallied)
                store_state(stored);
            if (stream.has_run())
                note_last_rows(stored, view, earliest_change(notes), stream.window_start);
            return;
        }
        const Time changed_from = stored.is_tallied ? earliest_change(notes) : distant_past;
        const Time before = stored.horizon.sealed_before;
        follow_horizon(before, review_horizon(stream, stored, view, {notes, reread_from, is_refresh}));
        note_last_rows(stored, view, std::max(changed_from, sealed_before()), stream.window_start);
        repair_written(notes, sealed_before() != before);
        repair_deleted(notes);
    }

private:
    static Time earliest_change(const Notes& notes) {
        Time earliest = notes.earliest_written();
        for (const auto& [ends_by, rows] : notes.deleted)
            earliest = std::min(earliest, rows.earliest);
        return earliest;
    }

    Time sealed_before() const { return stored.horizon.sealed_before; }

    // No window holds a row without a time. Triggers count those that come after the first run.
    void report_skipped(const Notes& notes) const {
        std::int64_t skipped = notes.unusable_rows;
        if (!OidIsValid(stored.tracked_table) || !stored.unusable_rows) {
            const std::int64_t all = view.count_unusable_rows();
            skipped = all - std::min(all, stored.unusable_rows.value_or(0));
            if (std::exchange(stored.unusable_rows, all) != all)
                store_state(stored);
        }
        work.counts.skipped += skipped;
        if (skipped > 0)
            report(WARNING,
                   "skipped " + std::to_string(skipped) + (skipped == 1 ? " row" : " rows") + " of input " +
                       quoted(stored.name),
                   {}, "A row is skipped if it has no usable time, or ends before it starts.");
    }

    // A repair under way cannot go on if the rows that it has yet to read are gone, or if more have come
    // back.
    void follow_horizon(Time before, Time furthest) const {
        const bool is_reloaded = sealed_before() < furthest;
        if (sealed_before() == before && !is_reloaded)
            return;
        for (const Division* division : users)
            if (!work.repairs.is_empty() && (is_reloaded || !work.repairs.front().is_rewound ||
                                             work.repairs.front().read_from < sealed_before()))
                work.repairs.abandon(division->name);
        if (is_reloaded)
            repair_users_of(work, input, sealed_before());
    }

    void count_as_inexact(const LateRows& rows) const {
        bool is_counted = false;
        if (rows.entities)
            for (const auto& [entity, time] : *rows.entities)
                if (time < sealed_before()) {
                    work.inexact.add(entity, sealed_before());
                    is_counted = true;
                }
        const auto is_undivided = [](const Division* division) { return !division->entity_type; };
        if (!is_counted && rows.earliest < sealed_before() &&
            (!rows.entities || std::ranges::any_of(users, is_undivided)))
            work.inexact.add("", sealed_before());
    }

    void repair_written(const Notes& notes, bool has_horizon_moved) const {
        // An interval that only adds to what held before the horizon may change nothing there. But writers
        // could not set apart those that end before a horizon which had yet to move.
        const bool may_be_harmless = !has_horizon_moved && phenomenon.kind() != Kind::event &&
                                     notes.earliest_withdrawn >= sealed_before();
        LateRows late;
        for (const auto& [ends_by, rows] : notes.written) {
            if (ends_by < sealed_before() || !may_be_harmless)
                count_as_inexact(rows);
            if (ends_by >= sealed_before())
                late.add(rows);
        }
        queue(late);
    }

    void repair_deleted(const Notes& notes) const {
        LateRows gone;
        Time last = distant_past;
        for (const auto& [ends_by, rows] : notes.deleted)
            if (ends_by >= sealed_before()) {
                gone.add(rows);
                last = std::min(ends_by, earlier_by(stream.window_start, 1));
            }
        if (stream.follows_changes)
            queue(gone);
        else if (gone.earliest != open_end)
            mark_stale(stored, {gone.earliest, last});
    }

    void queue(const LateRows& rows) const {
        if (rows.earliest == open_end)
            return;
        for (const Division* division : users)
            if (!division->entity_type || !rows.entities || !rows.entities->empty())
                work.repairs.add({division->name, Cause::late_rows, std::set{phenomenon.name()},
                                  rows.earliest, division->entity_type ? rows.entities : std::nullopt});
    }

    const Workplace& work;
    Stream& stream;
    std::size_t input;
    const Phenomenon& phenomenon;
    StoredPhenomenon& stored;
    const InputView& view;
    std::vector<const Division*> users;
};

// Whether the repairs that are queued, or a horizon, have put an end to an input's being stale.
void review_staleness(const Workplace& work, std::optional<Time> refresh_from) {
    const Plan& plan = work.compiled.plan;
    if (std::ranges::none_of(work.stream.phenomena, &StoredPhenomenon::is_stale))
        return;
    const std::vector<Time> horizons = work.stream.horizons(plan);
    for (std::size_t input = 0; input < plan.phenomena.size(); ++input) {
        StoredPhenomenon& stored = work.stream.stored(plan.phenomena[input]);
        if (!stored.is_stale())
            continue;
        Time open_from = open_end;
        for (std::size_t user = 0; user < plan.phenomena.size(); ++user)
            if (std::ranges::count(plan.phenomena[user].depends_on, input) > 0)
                open_from = std::min(open_from, horizons[user]);
        open_from = std::max(open_from, stored.horizon.sealed_before);
        const bool is_over = stored.stale.end < open_from ||
                             refresh_from.value_or(open_end) <= std::max(stored.stale.start, open_from);
        if (!is_over && !work.stream.follows_changes)
            continue;
        if (!is_over)
            repair_users_of(work, input, stored.stale.start);
        stored.stale = StoredPhenomenon().stale;
        store_state(stored);
    }
}

} // namespace

void repair_users_of(const Workplace& work, std::size_t input, Time from) {
    const Plan& plan = work.compiled.plan;
    for (const Division* division : divisions_using(plan, input))
        work.repairs.add({division->name, Cause::changes, std::set{plan.phenomena[input].name()}, from});
}

bool survey_inputs(const Workplace& work, std::optional<Time> refresh_from) {
    Stream& stream = work.stream;
    const Plan& plan = work.compiled.plan;
    store_pending_notes();
    std::optional<Time> reread_from = refresh_from;
    if (work.repairs.is_empty() && has_changed_definitions(stream, plan))
        reread_from = distant_past;
    std::vector<bool> was_stale;
    std::ranges::transform(stream.phenomena, std::back_inserter(was_stale), &StoredPhenomenon::is_stale);
    for (std::size_t input = 0; input < plan.phenomena.size(); ++input)
        if (plan.phenomena[input].is_input() && plan.phenomena[input].has_time())
            InputSurvey(work, input).run(reread_from, refresh_from.has_value());

    const StaticChanges changed = changed_static_inputs(stream, work.compiled);
    if (stream.follows_changes)
        repair_static_changes(work, changed);
    else
        for (const auto& [input, rows] : changed)
            mark_stale(stream.stored(plan.phenomena[input]),
                       {distant_past, earlier_by(stream.window_start, 1)});
    review_staleness(work, refresh_from);
    for (std::size_t i = 0; i < was_stale.size(); ++i)
        if (const StoredPhenomenon& input = stream.phenomena[i]; input.is_stale() && !was_stale[i])
            report(
                WARNING, "input " + quoted(input.name) + " of stream " + quoted(stream.name) + " is stale",
                "Call phen_refresh, or turn follow_changes on with phen_alter.",
                "Its rows were changed or deleted, and detections from before the window do not show that.");
    return !changed.empty();
}

} // namespace phen

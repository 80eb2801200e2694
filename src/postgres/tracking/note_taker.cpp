#include "postgres/tracking/note_taker.hpp"

extern "C" {
#include "access/xact.h"
}

namespace phen {

void NoteTaker::expect(const EntityType& type) {
    for (NotedRows* rows : {&written, &sealed, &deleted, &deleted_in_window})
        rows->entities.expect(type);
}

NotedCounts& NoteTaker::counts() {
    const SubTransactionId current = GetCurrentSubTransactionId();
    while (levels.size() > 1 && levels.back().first == levels[levels.size() - 2].first) {
        levels[levels.size() - 2].second.add(std::move(levels.back().second));
        levels.pop_back();
    }
    if (levels.empty() || levels.back().first != current)
        levels.emplace_back(current, NotedCounts());
    return levels.back().second;
}

void NoteTaker::end_subtransaction(SubTransactionId ending, SubTransactionId heir) {
    while (heir == InvalidSubTransactionId && !levels.empty() && levels.back().first >= ending)
        levels.pop_back();
    for (auto level = levels.rbegin(); level != levels.rend() && level->first >= ending; ++level)
        level->first = heir;
}

bool NoteTaker::is_counted(Time end) const {
    return std::max({input.sealed_before, input.since, distant_past + 1}) <= end && end < input.window_start;
}

void NoteTaker::count(Time end, std::int64_t rows) {
    if (is_counted(end))
        counts().days.add(end, rows);
}

void NoteTaker::note_change(NullableDatum entity, Span times, bool withdraws) {
    if (times.end == distant_past)
        return;
    const bool is_sealed = times.end < input.sealed_before;
    note(is_sealed ? sealed : written, entity, times.start);
    if (is_sealed)
        sealed.ends_by = std::max(sealed.ends_by, times.end);
    else if (withdraws)
        totals.earliest_withdrawn = std::min(totals.earliest_withdrawn, times.start);
}

void NoteTaker::note_late_row(NullableDatum entity, Span times, bool is_inserted) {
    if (times.end == distant_past)
        return;
    note_change(entity, times, false);
    ++totals.late_rows;
    count(times.end, 1);
    if (is_inserted && times.start < input.window_start)
        ++counts().inserted;
}

void NoteTaker::note_uncounted_row(NullableDatum entity, std::optional<Span> times) {
    if (times)
        note_change(entity, *times, false);
}

void NoteTaker::note_removed_row(NullableDatum entity, std::optional<Span> times) {
    if (!times)
        return;
    note_change(entity, *times, true);
    count(times->end, -1);
}

void NoteTaker::note_deleted_row(NullableDatum entity, std::optional<Span> times) {
    if (!times || (times->end < input.window_start && !is_counted(times->end)))
        return;
    counts().has_deletions = true;
    if (times->end >= input.window_start) {
        note(deleted_in_window, entity, times->start);
        return;
    }
    note(deleted, entity, times->start);
    deleted.ends_by = std::max(deleted.ends_by, times->end);
    count(times->end, -1);
    counts().deleted.add({1, {times->end, times->end}});
}

void NoteTaker::note_new_end(NullableDatum entity, Time old_end, Time new_end) {
    const auto [earlier, later] = std::minmax(old_end, new_end);
    note_change(entity, {earlier, later}, true);
    totals.late_rows += earlier < input.window_start ? 1 : 0;
    count(old_end, -1);
    count(new_end, 1);
}

void NoteTaker::note_new_values(NullableDatum old_entity, NullableDatum new_entity, Span times) {
    note_change(old_entity, times, true);
    note_change(new_entity, times, true);
    totals.late_rows += times.start < input.window_start ? 1 : 0;
}

void NoteTaker::store(std::int64_t input_id) {
    NotedCounts all;
    for (const auto& [subtransaction, level] : levels)
        all.add(level);
    const std::array groups{&written, &sealed, &deleted, &deleted_in_window};
    log_changes(input_id, totals, std::move(all), groups);
}

} // namespace phen

#include "language/names.hpp"

#include <array>

#include "postgres/catalogue/repair_queue.hpp"

namespace phen {
namespace {

constexpr std::array all_causes{Cause::late_rows, Cause::changes, Cause::definitions, Cause::refresh,
                                Cause::rebuild,   Cause::rewind,  Cause::catching_up};

Repair repair_in(const SqlRow& row) {
    Repair repair{row.text(0)};
    for (const Cause cause : all_causes)
        if (cause_name(cause) == row.bytes(1))
            repair.cause = cause;
    if (!row.nulls[2])
        std::ranges::transform(row.texts(2),
                               std::inserter(repair.phenomena.emplace(), repair.phenomena->end()),
                               [](const std::string& name) { return to_utf8(name); });
    repair.changed_from = row.time(3, distant_past);
    if (!row.nulls[4]) {
        const std::vector<Time> times = row.numbers(5);
        ChangedEntities& entities = repair.entities.emplace();
        for (std::string& entity : row.texts(4))
            entities.emplace(std::move(entity), times.at(entities.size()));
    }
    repair.was_abandoned = row.flag(6);
    if (!row.nulls[7])
        repair.progress = {static_cast<Fingerprint>(row.integer(7)), row.integer(8)};
    if (!row.nulls[9])
        repair.last_rewound = row.text(9);
    repair.is_rewound = row.flag(10);
    repair.read_from = row.time(11, open_end);
    repair.read_until = row.time(12, distant_past);
    return repair;
}

void insert(const Stream& stream, std::int64_t place, const Repair& repair) {
    std::vector<std::string> phenomena;
    for (const std::string& name : repair.phenomena.value_or(std::set<std::string>()))
        phenomena.push_back(from_utf8(name));
    std::vector<std::string> entities;
    std::vector<Time> times;
    if (repair.entities)
        for (const auto& [entity, time] : *repair.entities) {
            entities.push_back(entity);
            times.push_back(time);
        }
    const RepairProgress progress = repair.progress.value_or(RepairProgress());
    execute_on_catalogue(
        "INSERT INTO phen_catalog.repair VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, "
        "$14, $15)",
        {sql_integer(stream.id), sql_integer(place), sql_text(repair.division),
         sql_text(cause_name(repair.cause)), repair.phenomena ? sql_texts(phenomena) : sql_null(TEXTARRAYOID),
         sql_time(repair.changed_from), repair.entities ? sql_texts(entities) : sql_null(TEXTARRAYOID),
         sql_times(times), sql_flag(repair.was_abandoned),
         repair.progress ? sql_integer(static_cast<std::int64_t>(progress.plan)) : sql_null(INT8OID),
         sql_integer(progress.first_piece),
         repair.last_rewound ? sql_bytes(*repair.last_rewound) : sql_null(BYTEAOID),
         sql_flag(repair.is_rewound), sql_time(repair.read_from), sql_time(repair.read_until)});
}

void forget_superseded(const Stream& stream) {
    execute_on_catalogue("DELETE FROM phen_catalog.superseded WHERE stream_id = $1",
                         {sql_integer(stream.id)});
}

void put_back(const Stream& stream, const Repair& repair, std::int64_t first_piece) {
    const SqlValues division{sql_integer(stream.id), sql_text(repair.division)};
    execute_on_catalogue(
        "DELETE FROM phen_catalog.history WHERE stream_id = $1 AND division = $2 AND piece >= $3",
        {division[0], division[1], sql_integer(first_piece)});
    // Once everyone is rewound, any other entity is one that the repair has met in the input.
    execute_on_catalogue(
        R"(DELETE FROM phen_catalog.working_memory m WHERE stream_id = $1 AND division = $2
           AND ($3 OR EXISTS (SELECT FROM phen_catalog.superseded WHERE stream_id = $1 AND key = m.key AND piece = 0)))",
        {division[0], division[1], sql_flag(repair.is_rewound && !repair.entities)});
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.history (stream_id, division, key, entity, state, since, until)
                            SELECT $1, $2, key, entity, state, since, until FROM phen_catalog.superseded
                            WHERE stream_id = $1 AND piece > 0 ORDER BY piece)",
        division);
    execute_on_catalogue(
        R"(INSERT INTO phen_catalog.working_memory (stream_id, division, key, entity, state, due)
                            SELECT $1, $2, key, entity, state, until FROM phen_catalog.superseded
                            WHERE stream_id = $1 AND piece = 0 AND state IS NOT NULL)",
        division);
    forget_superseded(stream);
}

} // namespace

std::string_view cause_name(Cause cause) {
    switch (cause) {
    case Cause::late_rows:
        return "late rows";
    case Cause::changes:
        return "changed input";
    case Cause::definitions:
        return "changed definitions";
    case Cause::refresh:
        return "refresh";
    case Cause::rebuild:
        return "full refresh";
    case Cause::catching_up:
        return "catching up";
    case Cause::rewind:
        break;
    }
    return "rewind";
}

void add_changes(ChangedEntities& entities, const std::string& entity, Time time) {
    Time& earliest = entities.try_emplace(entity, time).first->second;
    earliest = std::min(earliest, time);
}

Time earliest_of(const ChangedEntities& entities) {
    Time earliest = open_end;
    for (const auto& [entity, time] : entities)
        earliest = std::min(earliest, time);
    return earliest;
}

RepairQueue::RepairQueue(const Stream& of_stream) : stream(of_stream) {
    execute_on_catalogue(
        R"(SELECT division, cause, phenomena, changed_from, entities, entity_times, was_abandoned, plan, first_piece,
                  last_rewound, is_rewound, read_from, read_until
           FROM phen_catalog.repair WHERE stream_id = $1 ORDER BY place)",
        {sql_integer(stream.id)}, [&](const SqlRow& row) { repairs.push_back(repair_in(row)); });
    is_stored = !repairs.empty();
}

Time RepairQueue::earliest_change() const {
    Time earliest = open_end;
    for (const Repair& repair : repairs)
        earliest = std::min(earliest, repair.changed_from);
    return earliest;
}

bool RepairQueue::will_rebuild(const std::string& division) const {
    return std::ranges::any_of(repairs, [&](const Repair& each) {
        return each.division == division && each.cause == Cause::rebuild;
    });
}

void RepairQueue::add(Repair repair) {
    const auto waiting = std::ranges::find_if(repairs, [](const Repair& each) { return !each.progress; });
    const auto like = std::find_if(waiting, repairs.end(), [&](const Repair& each) {
        return each.division == repair.division && each.cause == repair.cause &&
               each.entities.has_value() == repair.entities.has_value();
    });
    if (like == repairs.end()) {
        repairs.insert(repair.cause == Cause::definitions ? waiting : repairs.end(), std::move(repair));
        return;
    }
    like->changed_from = std::min(like->changed_from, repair.changed_from);
    if (like->phenomena && repair.phenomena)
        like->phenomena->merge(*repair.phenomena);
    else
        like->phenomena.reset();
    if (like->entities && repair.entities)
        for (const auto& [entity, time] : *repair.entities)
            add_changes(*like->entities, entity, time);
}

void RepairQueue::begin_in_batches(Fingerprint plan) {
    execute_on_catalogue("SELECT nextval('phen_catalog.history_piece_seq')", {},
                         [&](const SqlRow& row) { front().progress = {plan, row.integer(0)}; });
}

void RepairQueue::finish_first() {
    if (front().progress)
        forget_superseded(stream);
    repairs.pop_front();
}

void RepairQueue::abandon(const std::string& division) {
    if (repairs.empty() || front().division != division)
        return;
    Repair& repair = front();
    if (!repair.progress)
        return;
    put_back(stream, repair, repair.progress->first_piece);
    repair = {
        division, repair.cause, std::move(repair.phenomena), repair.changed_from, std::move(repair.entities),
        true};
}

void RepairQueue::keep_only(const std::set<std::string>& divisions) {
    if (!repairs.empty() && !divisions.contains(front().division))
        finish_first();
    std::erase_if(repairs, [&](const Repair& repair) { return !divisions.contains(repair.division); });
}

void RepairQueue::store() {
    if (is_stored)
        execute_on_catalogue("DELETE FROM phen_catalog.repair WHERE stream_id = $1",
                             {sql_integer(stream.id)});
    for (std::size_t place = 0; place < repairs.size(); ++place)
        insert(stream, static_cast<std::int64_t>(place), repairs[place]);
    is_stored = !repairs.empty();
}

} // namespace phen

#include <cstdlib>
#include <utility>

#include "postgres/trigger_functions.hpp"

#include "postgres/change_log.hpp"
#include "postgres/heap.hpp"
#include "postgres/roles.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/partition.h"
#include "commands/trigger.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

// After the input's id come a row's entity, start and end. An update adds the other columns, and then gives
// them all again for the new row.
constexpr int first_of_row = 1;
constexpr int row_width = 3;

struct Tracked {
    NoteTaker taker;
    Oid table; // InvalidOid if this transaction's snapshot is older than the input
    bool is_confirmed = false;
    std::pair<SubTransactionId, CommandId> asked_in{InvalidSubTransactionId, InvalidCommandId};
    // A row that an update moves to another partition fires the triggers for DELETE.
    SubTransactionId updating_in = InvalidSubTransactionId;
};

std::map<std::int64_t, Tracked>& inputs_written() {
    static std::map<std::int64_t, Tracked> inputs;
    return inputs;
}

void at_transaction_event(XactEvent event, void* /*argument*/) {
    if (inputs_written().empty())
        return;
    if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)
        enter_cpp(
            [](FunctionCallInfo) {
                server([] { PushActiveSnapshot(GetTransactionSnapshot()); });
                store_pending_notes();
                server(PopActiveSnapshot);
                return Datum{0};
            },
            nullptr);
    else
        inputs_written().clear();
}

Tracked& tracked(FunctionCallInfo fcinfo) {
    const std::int64_t id = PG_ARGISNULL(0) ? 0 : PG_GETARG_INT64(0);
    if (const auto known = inputs_written().find(id); known != inputs_written().end())
        return known->second;

    [[maybe_unused]] static const bool is_registered = server([] {
        RegisterXactCallback(at_transaction_event, nullptr);
        return true;
    });
    Time window_start = distant_past;
    Oid table = InvalidOid;
    execute_on_catalogue(R"(SELECT s.window_start, p.tracked_table
                            FROM phen_catalog.phenomenon p JOIN phen_catalog.stream s ON s.id = p.stream_id
                            WHERE p.id = $1)",
                         {sql_integer(id)}, [&](const SqlRow& row) {
                             window_start = row.time(0, distant_past);
                             table = row.oid(1);
                         });
    return inputs_written().emplace(id, Tracked{NoteTaker(window_start), table}).first->second;
}

// The value of a WHEN clause: true once in each command, until the trigger has fired.
Datum ask_for_confirmation(Tracked& input) {
    if (input.is_confirmed)
        return BoolGetDatum(false);
    const std::pair now{GetCurrentSubTransactionId(), GetCurrentCommandId(false)};
    return BoolGetDatum(std::exchange(input.asked_in, now) != now);
}

Oid argument_type(FunctionCallInfo fcinfo, int argument) {
    return server([&] { return getBaseType(get_fn_expr_argtype(fcinfo->flinfo, argument)); });
}

const NoteTaker::Layout& layout_of(FunctionCallInfo fcinfo) {
    void*& cached = fcinfo->flinfo->fn_extra;
    if (cached == nullptr) {
        const Oid entity = argument_type(fcinfo, first_of_row);
        const Oid end = argument_type(fcinfo, first_of_row + 2);
        const bool is_integer = entity == INT2OID || entity == INT4OID || entity == INT8OID;
        const bool is_readable =
            is_integer || server([&] { return !get_typbyval(entity) && get_typlen(entity) >= -1; });
        const NoteTaker::Layout layout{
            is_readable ? entity : BOOLOID,
            {argument_type(fcinfo, first_of_row + 1), is_time_type(end) ? end : InvalidOid}};
        cached = new (server([&] { return MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, sizeof layout); }))
            NoteTaker::Layout(layout);
    }
    return *static_cast<const NoteTaker::Layout*>(cached);
}

std::optional<Span> times_at(FunctionCallInfo fcinfo, int row) {
    return layout_of(fcinfo).times.read(fcinfo->args[row + 1], fcinfo->args[row + 2]);
}

bool is_unchanged(FunctionCallInfo fcinfo, int argument, int width) {
    const NullableDatum before = fcinfo->args[argument];
    const NullableDatum after = fcinfo->args[argument + width];
    const Oid type = argument_type(fcinfo, argument);
    if (type != argument_type(fcinfo, argument + width))
        throw SqlError(ERRCODE_DATATYPE_MISMATCH, "the old row and the new row must have the same types");
    if (before.isnull || after.isnull)
        return before.isnull == after.isnull;
    return server([&] {
        int16 length = 0;
        bool by_value = false;
        get_typlenbyval(type, &length, &by_value);
        return datum_image_eq(before.value, after.value, by_value, length);
    });
}

void note_update(FunctionCallInfo fcinfo, NoteTaker& taker) {
    const int width = (PG_NARGS() - first_of_row) / 2;
    if (width < row_width)
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "each row needs an entity, a start and an end");
    bool has_same_values = true;
    for (int column = 0; column < width; ++column)
        if (!is_unchanged(fcinfo, first_of_row + column, width) && column != 1 && column != 2)
            has_same_values = false;

    const NoteTaker::Layout& layout = layout_of(fcinfo);
    const NullableDatum old_entity = fcinfo->args[first_of_row];
    const NullableDatum new_entity = fcinfo->args[first_of_row + width];
    const std::optional<Span> before = times_at(fcinfo, first_of_row);
    const std::optional<Span> after = times_at(fcinfo, first_of_row + width);
    if (before == after) {
        if (!has_same_values && before && before->end != distant_past)
            taker.note_new_values(layout, old_entity, new_entity, before->start);
    } else if (has_same_values && before && after && before->start == after->start) {
        taker.note_new_end(layout, new_entity, before->end, after->end);
    } else {
        taker.note_removed_row(layout, old_entity, before);
        taker.note_new_row(layout, new_entity, after);
    }
}

bool is_part_of(::Relation relation, Oid table) {
    return RelationGetRelid(relation) == table ||
           (relation->rd_rel->relispartition && server([&] {
                return list_member_oid(get_partition_ancestors(RelationGetRelid(relation)), table);
            }));
}

} // namespace

void store_pending_notes() {
    const UnlimitedHeap never_fails_the_writer;
    if (!inputs_written().empty() && catalogue_exists())
        for (auto& [id, input] : inputs_written())
            if (input.is_confirmed)
                input.taker.store(id);
}

} // namespace phen

PHEN_FUNCTION(phen_note_insert) {
    const phen::UnlimitedHeap never_fails_the_writer;
    phen::Tracked& input = phen::tracked(fcinfo);
    input.taker.note_new_row(phen::layout_of(fcinfo), fcinfo->args[phen::first_of_row],
                             phen::times_at(fcinfo, phen::first_of_row));
    return phen::ask_for_confirmation(input);
}

PHEN_FUNCTION(phen_note_update) {
    const phen::UnlimitedHeap never_fails_the_writer;
    phen::Tracked& input = phen::tracked(fcinfo);
    phen::note_update(fcinfo, input.taker);
    return phen::ask_for_confirmation(input);
}

PHEN_FUNCTION(phen_note_delete) {
    const phen::UnlimitedHeap never_fails_the_writer;
    phen::Tracked& input = phen::tracked(fcinfo);
    const std::optional<phen::Span> times = phen::times_at(fcinfo, phen::first_of_row);
    if (input.updating_in == GetCurrentSubTransactionId())
        input.taker.note_removed_row(phen::layout_of(fcinfo), fcinfo->args[phen::first_of_row], times);
    else
        input.taker.note_deleted_row(times);
    return phen::ask_for_confirmation(input);
}

PHEN_FUNCTION(phen_note_updating) {
    const phen::UnlimitedHeap never_fails_the_writer;
    phen::tracked(fcinfo).updating_in =
        PG_GETARG_BOOL(1) ? GetCurrentSubTransactionId() : InvalidSubTransactionId;
    PG_RETURN_BOOL(false);
}

PHEN_FUNCTION(phen_confirm_notes) {
    if (!CALLED_AS_TRIGGER(fcinfo))
        throw phen::SqlError(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED,
                             "confirm_notes must be called as a trigger");
    const auto* call = reinterpret_cast<const TriggerData*>(fcinfo->context);
    const std::int64_t id =
        call->tg_trigger->tgnargs == 1 ? std::strtoll(call->tg_trigger->tgargs[0], nullptr, 10) : 0;
    if (const auto found = phen::inputs_written().find(id); found != phen::inputs_written().end()) {
        phen::Tracked& input = found->second;
        if (!OidIsValid(input.table) || phen::is_part_of(call->tg_relation, input.table))
            input.is_confirmed = true;
    }
    return PointerGetDatum(nullptr);
}

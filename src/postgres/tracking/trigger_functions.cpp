#include <cstdlib>
#include <utility>

#include "postgres/tracking/trigger_functions.hpp"

#include "postgres/conditions/dictionary.hpp"
#include "postgres/server/heap.hpp"
#include "postgres/server/roles.hpp"
#include "postgres/tracking/moved_rows.hpp"
#include "postgres/tracking/note_taker.hpp"
#include "postgres/tracking/tracked_input.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/partition.h"
#include "commands/trigger.h"
#include "replication/logicalworker.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

// After the input's id come a row's entity, start and end. An update adds the other columns, and then gives
// them all again for the new row. A delete adds the row's table and place.
constexpr int first_of_row = 1;
constexpr int row_width = 3;

using Command = std::pair<SubTransactionId, CommandId>;

struct DeletedRow {
    Command command;
    std::optional<OwnedDatum> entity;
    std::optional<Span> times;
};

struct Tracked {
    explicit Tracked(const TrackedInput& found) : source(found), taker(found) {}

    TrackedInput source;
    NoteTaker taker;
    bool is_confirmed = false;
    // Logical replication leaves no mark on a row that it moves, but inserts it again in the same command.
    std::optional<DeletedRow> perhaps_moving;
    // After the delete and the insert of a move, the server tests the update trigger's WHEN clause as well.
    std::optional<Command> last_move;
};

// Notes are kept until the transaction ends, as a rollback to a savepoint may take them out of the log again.
struct ConfirmedNotes {
    std::int64_t input_id;
    NoteTaker taker;
    SubTransactionId stored_in = InvalidSubTransactionId;
};

std::map<std::int64_t, Tracked>& inputs_written() {
    static std::map<std::int64_t, Tracked> inputs;
    return inputs;
}

// Changes whenever an entry of inputs_written() may have gone.
std::uint64_t generation = 1;

// A rollback to a savepoint may have undone the making of an input, whose notes no run would ever take.
bool has_rolled_back = false;

std::vector<ConfirmedNotes>& confirmed_notes() {
    static std::vector<ConfirmedNotes> notes;
    return notes;
}

void at_transaction_event(XactEvent event, void* /*argument*/) {
    if (inputs_written().empty() && confirmed_notes().empty())
        return;
    if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE) {
        enter_cpp(
            [](FunctionCallInfo) {
                server([] { PushActiveSnapshot(GetTransactionSnapshot()); });
                // A transaction can be made read-only after it has written. An abort resets this too.
                const bool was_read_only = std::exchange(XactReadOnly, false);
                store_pending_notes();
                XactReadOnly = was_read_only;
                server(PopActiveSnapshot);
                return Datum{0};
            },
            nullptr);
    } else {
        ++generation;
        has_rolled_back = false;
        inputs_written().clear();
        confirmed_notes().clear();
    }
}

void at_subtransaction_event(SubXactEvent event, SubTransactionId ending, SubTransactionId parent,
                             void* /*argument*/) {
    if (event != SUBXACT_EVENT_ABORT_SUB && event != SUBXACT_EVENT_COMMIT_SUB)
        return;
    const SubTransactionId heir = event == SUBXACT_EVENT_COMMIT_SUB ? parent : InvalidSubTransactionId;
    has_rolled_back = has_rolled_back || heir == InvalidSubTransactionId;
    for (auto& [id, input] : inputs_written())
        input.taker.end_subtransaction(ending, heir);
    for (ConfirmedNotes& notes : confirmed_notes()) {
        notes.taker.end_subtransaction(ending, heir);
        if (notes.stored_in >= ending)
            notes.stored_in = heir;
    }
}

// The statement's own number, which stays the same when other triggers run commands.
Command current_command() {
    return {GetCurrentSubTransactionId(),
            ActiveSnapshotSet() ? GetActiveSnapshot()->curcid : GetCurrentCommandId(false)};
}

void settle_deleted_row(Tracked& input, bool has_moved) {
    if (!input.perhaps_moving)
        return;
    const DeletedRow& row = *input.perhaps_moving;
    const NullableDatum entity{row.entity ? row.entity->get() : 0, !row.entity};
    if (has_moved)
        input.taker.note_removed_row(entity, row.times);
    else
        input.taker.note_deleted_row(entity, row.times);
    input.perhaps_moving.reset();
}

Oid argument_type(FunctionCallInfo fcinfo, int argument) {
    return server([&] { return getBaseType(get_fn_expr_argtype(fcinfo->flinfo, argument)); });
}

// Lasts as long as the statement that calls a WHEN clause.
struct CallSite {
    EntityType entity;
    TimeColumns times;
    bool has_asked = false;
    MovedRows moved_rows{};

    // The last input that it named, which saves each row a search.
    std::int64_t input_id = 0;
    Tracked* input = nullptr;
    std::uint64_t found_in = 0; // a generation
};

CallSite* new_call_site(FunctionCallInfo fcinfo) {
    const Oid end = argument_type(fcinfo, first_of_row + 2);
    const CallSite site{EntityType::of(argument_type(fcinfo, first_of_row)),
                        {argument_type(fcinfo, first_of_row + 1), is_time_type(end) ? end : InvalidOid}};
    return new (server([&] { return MemoryContextAlloc(fcinfo->flinfo->fn_mcxt, sizeof(CallSite)); }))
        CallSite(site);
}

Tracked& tracked(std::int64_t id) {
    [[maybe_unused]] static const bool is_registered = server([] {
        RegisterXactCallback(at_transaction_event, nullptr);
        RegisterSubXactCallback(at_subtransaction_event, nullptr);
        return true;
    });
    const auto known = inputs_written().find(id);
    return known != inputs_written().end()
               ? known->second
               : inputs_written().try_emplace(id, find_tracked_input(id)).first->second;
}

CallSite& prepare_call_site(FunctionCallInfo fcinfo, std::int64_t id) {
    void*& cached = fcinfo->flinfo->fn_extra;
    if (cached == nullptr)
        cached = new_call_site(fcinfo);
    auto& site = *static_cast<CallSite*>(cached);
    site.input = &tracked(id);
    site.input->taker.expect(site.entity);
    site.input_id = id;
    site.found_in = generation;
    return site;
}

inline CallSite& call_site(FunctionCallInfo fcinfo) {
    const std::int64_t id = PG_ARGISNULL(0) ? 0 : PG_GETARG_INT64(0);
    auto* site = static_cast<CallSite*>(fcinfo->flinfo->fn_extra);
    return site != nullptr && site->input_id == id && site->found_in == generation
               ? *site
               : prepare_call_site(fcinfo, id);
}

// The value of a WHEN clause: true once in each statement, until the trigger has fired.
Datum ask_for_confirmation(CallSite& site) {
    return BoolGetDatum(!site.input->is_confirmed && !std::exchange(site.has_asked, true));
}

inline std::optional<Span> times_at(FunctionCallInfo fcinfo, const CallSite& site, int row) {
    return site.times.read(fcinfo->args[row + 1], fcinfo->args[row + 2]);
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

void note_update(FunctionCallInfo fcinfo, const CallSite& site) {
    NoteTaker& taker = site.input->taker;
    const int width = (PG_NARGS() - first_of_row) / 2;
    bool has_same_values = true;
    for (int column = 0; column < width; ++column)
        if (!is_unchanged(fcinfo, first_of_row + column, width) && column != 1 && column != 2)
            has_same_values = false;

    const NullableDatum old_entity = fcinfo->args[first_of_row];
    const NullableDatum new_entity = fcinfo->args[first_of_row + width];
    const std::optional<Span> before = times_at(fcinfo, site, first_of_row);
    const std::optional<Span> after = times_at(fcinfo, site, first_of_row + width);
    if (std::exchange(site.input->last_move, std::nullopt) == current_command()) {
        taker.note_uncounted_row(old_entity, before);
        taker.note_uncounted_row(new_entity, after);
    } else if (before == after) {
        if (!has_same_values && before && before->end != distant_past)
            taker.note_new_values(old_entity, new_entity, *before);
    } else if (has_same_values && before && after && before->start == after->start) {
        taker.note_new_end(new_entity, before->end, after->end);
    } else {
        taker.note_removed_row(old_entity, before);
        taker.note_new_row(new_entity, after, !before || before->start >= site.input->source.window_start);
    }
}

bool has_moved(FunctionCallInfo fcinfo, CallSite& site) {
    constexpr int table = first_of_row + row_width;
    return !PG_ARGISNULL(table) && !PG_ARGISNULL(table + 1) &&
           site.moved_rows.has(PG_GETARG_OID(table),
                               *reinterpret_cast<ItemPointer>(PG_GETARG_POINTER(table + 1)));
}

void note_delete(FunctionCallInfo fcinfo, CallSite& site) {
    Tracked& input = *site.input;
    settle_deleted_row(input, false);
    const std::optional<Span> times = times_at(fcinfo, site, first_of_row);
    if (has_moved(fcinfo, site)) {
        input.taker.note_removed_row(fcinfo->args[first_of_row], times);
        input.last_move = current_command();
        return;
    }
    if (!input.source.is_partitioned || !IsLogicalWorker()) {
        input.taker.note_deleted_row(fcinfo->args[first_of_row], times);
        return;
    }
    DeletedRow& row = input.perhaps_moving.emplace(DeletedRow{current_command(), std::nullopt, times});
    if (const NullableDatum entity = fcinfo->args[first_of_row]; !entity.isnull)
        row.entity.emplace(entity.value, site.entity.length, site.entity.is_by_value);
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
    // Later rows start afresh, since the window or the input may have changed by then.
    for (auto& [id, input] : inputs_written())
        if (input.is_confirmed) {
            settle_deleted_row(input, false);
            confirmed_notes().push_back({id, std::move(input.taker)});
        }
    ++generation;
    std::erase_if(inputs_written(), [](const auto& entry) { return entry.second.is_confirmed; });

    for (ConfirmedNotes& notes : confirmed_notes())
        if (notes.stored_in == InvalidSubTransactionId && catalogue_exists()) {
            if (!has_rolled_back || OidIsValid(find_tracked_input(notes.input_id).table))
                notes.taker.store(notes.input_id);
            notes.stored_in = GetCurrentSubTransactionId();
        }
    if (!IsSubTransaction())
        confirmed_notes().clear();
}

} // namespace phen

PHEN_FUNCTION(phen_note_insert) {
    const phen::UnlimitedHeap never_fails_the_writer;
    phen::CallSite& site = phen::call_site(fcinfo);
    phen::Tracked& input = *site.input;
    if (input.perhaps_moving)
        phen::settle_deleted_row(input, input.perhaps_moving->command == phen::current_command());
    input.taker.note_new_row(fcinfo->args[phen::first_of_row],
                             phen::times_at(fcinfo, site, phen::first_of_row));
    return phen::ask_for_confirmation(site);
}

PHEN_FUNCTION(phen_note_update) {
    if (PG_NARGS() < phen::first_of_row + 2 * phen::row_width)
        throw phen::SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "each row needs an entity, a start and an end");
    const phen::UnlimitedHeap never_fails_the_writer;
    phen::CallSite& site = phen::call_site(fcinfo);
    phen::note_update(fcinfo, site);
    return phen::ask_for_confirmation(site);
}

PHEN_FUNCTION(phen_note_delete) {
    const phen::UnlimitedHeap never_fails_the_writer;
    phen::CallSite& site = phen::call_site(fcinfo);
    phen::note_delete(fcinfo, site);
    return phen::ask_for_confirmation(site);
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
        if (phen::is_part_of(call->tg_relation, input.source.table))
            input.is_confirmed = true;
    }
    return PointerGetDatum(nullptr);
}

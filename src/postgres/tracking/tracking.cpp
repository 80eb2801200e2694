#include <algorithm>
#include <array>
#include <utility>

#include "postgres/tracking/note_taker.hpp"
#include "postgres/tracking/partitions.hpp"
#include "postgres/tracking/tracking.hpp"
#include "postgres/tracking/trigger_functions.hpp"

extern "C" {
#include "access/xact.h"
#include "catalog/catalog.h"
#include "catalog/dependency.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_class.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "commands/comment.h"
#include "commands/extension.h"
#include "commands/trigger.h"
#include "parser/parser.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

constexpr std::array trigger_roles{"insert", "update", "delete"};

std::string trigger_name(std::int64_t input_id, const char* role) {
    return "phen_" + std::to_string(input_id) + "_" + role;
}

Oid find_trigger(std::int64_t input_id, Oid table, const char* role) {
    const std::string name = trigger_name(input_id, role);
    return server([&] { return get_trigger_oid(table, name.c_str(), true); });
}

char kind_of(Oid relation) {
    return server([&] { return get_rel_relkind(relation); });
}

std::vector<Oid> descendants_of(Oid table) {
    const List* all = server([&] { return find_all_inheritors(table, NoLock, nullptr); });
    std::vector<Oid> descendants;
    for (int i = 1; i < list_length(all); ++i)
        descendants.push_back(list_nth_oid(all, i));
    return descendants;
}

// The source's columns as the trigger functions take them: entity, start and end, then the arguments.
std::vector<std::string> noted_columns(const InputSource& source, const Phenomenon& input,
                                       std::optional<std::size_t> entity, const std::string& row) {
    const std::size_t arity = input.columns.size();
    const auto column = [&](std::optional<std::size_t> index) {
        return index && *index < source.columns.size() ? row + "." + quote_name(source.columns[*index])
                                                       : "NULL::boolean";
    };
    std::vector<std::string> columns{column(entity), column(arity), column(arity + 1)};
    for (std::size_t i = 0; i < arity; ++i)
        columns.push_back(column(i));
    return columns;
}

std::string first_three(std::vector<std::string> columns) {
    columns.resize(3);
    return comma_separated(columns);
}

// Reading a source is enough to track it, so this needs no TRIGGER privilege. None of the stream owner's code
// or choices reach the trigger, beyond which columns it looks at.
void create_trigger(std::int64_t input_id, Oid table, const char* role, const std::string& arguments) {
    const std::string id = std::to_string(input_id);
    const std::string sql = "CREATE TRIGGER " + trigger_name(input_id, role) + " AFTER " + role + " ON " +
                            qualified_name(table) + " FOR EACH ROW WHEN (phen_catalog.note_" + role + "(" +
                            id + "::bigint, " + arguments +
                            ")) EXECUTE FUNCTION phen_catalog.confirm_notes(" + id + ")";
    // Not as the table's owner, who need not own its partitions.
    const ActingAs superuser(BOOTSTRAP_SUPERUSERID);
    server([&] {
        auto* statement = castNode(CreateTrigStmt,
                                   linitial_node(RawStmt, raw_parser(sql.c_str(), RAW_PARSE_DEFAULT))->stmt);
        // "Always" is what makes it fire under logical replication.
        const ObjectAddress trigger =
            CreateTriggerFiringOn(statement, sql.c_str(), table, InvalidOid, InvalidOid, InvalidOid,
                                  InvalidOid, InvalidOid, nullptr, false, false, TRIGGER_FIRES_ALWAYS);
        const ObjectAddress extension{ExtensionRelationId, get_extension_oid("phen", false), 0};
        recordDependencyOn(&trigger, &extension, DEPENDENCY_AUTO_EXTENSION);
        CreateComments(trigger.objectId, TriggerRelationId, 0,
                       "Tells phen of rows that arrive or change late.");
        CommandCounterIncrement();
    });
}

void create_triggers(std::int64_t id, const InputSource& source, const Phenomenon& input) {
    const auto old_row = noted_columns(source, input, input.entity_column, "OLD");
    const auto new_row = noted_columns(source, input, input.entity_column, "NEW");
    create_trigger(id, source.table, "insert", first_three(new_row));
    create_trigger(id, source.table, "update", comma_separated(old_row) + ", " + comma_separated(new_row));
    create_trigger(id, source.table, "delete", first_three(old_row) + ", OLD.tableoid, OLD.ctid");
}

// The owner can replace an input's view with one that names any table.
bool may_read(Oid role, const InputSource& source) {
    return server([&] { return pg_class_aclcheck(source.table, role, ACL_SELECT); }) == ACLCHECK_OK ||
           std::ranges::all_of(source.columns, [&](const std::string& column) {
               return server([&] {
                   return pg_attribute_aclcheck(source.table, get_attnum(source.table, column.c_str()), role,
                                                ACL_SELECT) == ACLCHECK_OK;
               });
           });
}

std::optional<std::string> why_not_trackable(Oid relation) {
    switch (kind_of(relation)) {
    case RELKIND_VIEW:
        return "is a view";
    case RELKIND_MATVIEW:
        return "is a materialized view";
    case RELKIND_FOREIGN_TABLE:
        return "is a foreign table";
    default:
        break;
    }
    if (IsCatalogRelationOid(relation))
        return "is a system catalog";
    const std::vector<Oid> descendants = descendants_of(relation);
    if (kind_of(relation) == RELKIND_RELATION && !descendants.empty())
        return "has inheritance children";
    if (std::ranges::any_of(descendants, [](Oid part) { return kind_of(part) == RELKIND_FOREIGN_TABLE; }))
        return "has a foreign partition";
    return std::nullopt;
}

// ATTACH PARTITION fires no trigger, so the rows that it brings are noted here.
void note_new_partitions(const Stream& stream, const StoredPhenomenon& stored, const Phenomenon& input,
                         const InputView& view, const std::vector<Oid>& partitions) {
    const std::optional<InputSource> source = partitions.empty() ? std::nullopt : source_of(stored.relation);
    // All that uses an input is computed afresh by the first run to see it.
    const bool is_new_input = !stream.has_run() || !stored.unusable_rows;
    if (!source || source->table != stored.tracked_table || is_new_input)
        return;
    const auto column = std::ranges::find(input.columns, to_utf8(stored.tracked_by), &Column::name);
    std::optional<std::size_t> entity;
    Oid entity_type = BOOLOID;
    if (column != input.columns.end()) {
        entity = column - input.columns.begin();
        entity_type = server([&] { return getBaseType(column->type.id); });
    }
    NoteTaker taker(
        {stored.tracked_table, true, stream.window_start, stored.horizon.sealed_before, stream.since});
    taker.expect(EntityType::of(entity_type));
    for (const Oid partition : partitions) {
        // The stream's owner may have rights on the parent alone. A trigger would have seen the same rows.
        const ActingAs partition_owner(owner_of_relation(partition));
        const BatchSnapshot one_moment;
        execute("SELECT " + first_three(noted_columns(*source, input, entity, "p")) + " FROM ONLY " +
                    qualified_name(partition) + " p",
                {}, [&](const SqlRow& row) {
                    const auto times =
                        view.times.read({row.values[1], row.nulls[1]}, {row.values[2], row.nulls[2]});
                    if (times && times->start < stream.window_start)
                        taker.note_new_row({row.values[0], row.nulls[0]}, times);
                });
    }
    taker.store(stored.id);
}

std::string entity_column_of(const Phenomenon& input) {
    return input.entity_column ? from_utf8(input.columns[*input.entity_column].name) : "";
}

} // namespace

std::optional<std::string> track_input(const Stream& stream, StoredPhenomenon& stored,
                                       const Phenomenon& input) {
    const std::optional<InputSource> source = source_of(stored.relation);
    std::optional<std::string> reason = source ? why_not_trackable(source->table) : "is not a plain table";
    if (!reason && source && stored.tracked_table == source->table &&
        stored.tracked_by == entity_column_of(input) &&
        std::ranges::all_of(trigger_roles, [&](const char* role) {
            return OidIsValid(find_trigger(stored.id, source->table, role));
        }))
        return std::nullopt;
    if (!reason && source && !may_read(stream.owner, *source))
        throw SqlError(ERRCODE_INSUFFICIENT_PRIVILEGE,
                       "permission denied for table " + qualified_name(source->table),
                       "The stream's owner needs SELECT on it.");

    untrack_input(stored.id, stored.tracked_table);
    stored.tracked_table = InvalidOid;
    if (reason || !source)
        return reason;
    untrack_input(stored.id, source->table); // a dump of the table alone brings its triggers along
    create_triggers(stored.id, *source, input);
    forget_noted_entities(stored.id);
    stored.tracked_table = source->table;
    stored.tracked_by = entity_column_of(input);
    return std::nullopt;
}

void untrack_input(std::int64_t input_id, Oid table) {
    store_pending_notes();
    for (const char* role : trigger_roles) {
        const ObjectAddress trigger{TriggerRelationId, find_trigger(input_id, table, role), 0};
        if (OidIsValid(trigger.objectId))
            server([&] {
                // Before its partitions, as a reader locks them.
                LockRelationOid(table, AccessExclusiveLock);
                performDeletion(&trigger, DROP_RESTRICT, PERFORM_DELETION_INTERNAL);
                CommandCounterIncrement();
            });
    }
}

Notes collect_notes(const Stream& stream, StoredPhenomenon& stored, const Phenomenon& input,
                    const InputView& view) {
    KnownPartitions partitions(stored, view);
    note_new_partitions(stream, stored, input, view, partitions.remember_new());
    const Time window_start = stream.has_run() ? stream.window_start : distant_past;
    Notes notes = take_notes(stored.id, window_start);
    notes.lost = partitions.lost_rows(window_start, notes.inserted);
    if (stored.tracked_by != entity_column_of(input))
        for (auto* groups : {&notes.written, &notes.deleted})
            for (auto& [ends_by, rows] : *groups)
                rows.entities.reset();
    return notes;
}

} // namespace phen

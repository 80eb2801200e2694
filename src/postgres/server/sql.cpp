#include "algebra/interrupt.hpp"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <unordered_map>

#include "postgres/server/sql.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "access/xact.h"
#include "executor/spi.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
}

namespace phen {
namespace {

int fixed_snapshots = 0;

struct RowReceiver : DestReceiver {
    const RowVisitor* visit = nullptr;
    MemoryContext row_context = nullptr;
    std::uint64_t rows = 0;
    std::exception_ptr failure;
};

// A server error goes on through the executor as what it was. Any other exception stops the query in good
// order, and is thrown again afterwards.
bool receive_row(TupleTableSlot* slot, DestReceiver* self) {
    auto* receiver = static_cast<RowReceiver*>(self);
    slot_getallattrs(slot);
    ++receiver->rows;
    MemoryContext outer = MemoryContextSwitchTo(receiver->row_context);
    ErrorData* error = nullptr;
    try {
        (*receiver->visit)(SqlRow{slot->tts_tupleDescriptor, slot->tts_values, slot->tts_isnull});
    } catch (const ServerError& raised) {
        error = raised.data;
    } catch (...) {
        receiver->failure = std::current_exception();
    }
    MemoryContextSwitchTo(outer);
    if (error != nullptr)
        ReThrowError(error);
    MemoryContextReset(receiver->row_context);
    return !receiver->failure;
}

ParamListInfo parameter_list(const SqlValues& arguments) {
    ParamListInfo list = makeParamList(static_cast<int>(arguments.size()));
    for (std::size_t i = 0; i < arguments.size(); ++i)
        list->params[i] = {arguments[i].datum, arguments[i].is_null, PARAM_FLAG_CONST, arguments[i].type};
    return list;
}

void register_table(const RowStore& store) {
    auto* table = static_cast<EphemeralNamedRelation>(palloc0(sizeof(EphemeralNamedRelationData)));
    table->md.name = pstrdup(store.name.c_str());
    table->md.tupdesc = store.description;
    table->md.enrtype = ENR_NAMED_TUPLESTORE;
    table->md.enrtuples = static_cast<double>(store.size());
    table->reldata = store.rows;
    SPI_register_relation(table);
}

template <typename Run>
std::uint64_t with_spi(const SqlValues& arguments, const RowVisitor& visit, Run run) {
    static const RowVisitor ignore = [](const SqlRow&) {};
    RowReceiver receiver{};
    receiver.receiveSlot = receive_row;
    receiver.rStartup = [](DestReceiver*, int, TupleDesc) {};
    receiver.rShutdown = receiver.rDestroy = [](DestReceiver*) {};
    receiver.mydest = DestTuplestore;
    receiver.visit = visit ? &visit : &ignore;

    const std::uint64_t processed = server([&] {
        SPI_connect();
        receiver.row_context =
            AllocSetContextCreate(CurrentMemoryContext, "phen row", ALLOCSET_DEFAULT_SIZES);
        SPIExecuteOptions options{};
        options.params = arguments.empty() ? nullptr : parameter_list(arguments);
        options.dest = &receiver;
        options.read_only = fixed_snapshots > 0;
        if (const int status = run(options); status < 0)
            elog(ERROR, "phen could not run a query: %s", SPI_result_code_string(status));
        const std::uint64_t count = SPI_processed;
        SPI_finish();
        return count;
    });
    if (receiver.failure)
        std::rethrow_exception(receiver.failure);
    return std::max(processed, receiver.rows);
}

} // namespace

SqlValue sql_null(Oid type) {
    return {type, 0, true};
}

SqlValue sql_text(std::string_view text) {
    return {TEXTOID, server([&] {
                return PointerGetDatum(cstring_to_text_with_len(text.data(), static_cast<int>(text.size())));
            })};
}

SqlValue sql_bytes(std::string_view bytes) {
    return {BYTEAOID, sql_text(bytes).datum};
}

SqlValue sql_integer(std::int64_t number) {
    return {INT8OID, Int64GetDatum(number)};
}

SqlValue sql_flag(bool flag) {
    return {BOOLOID, BoolGetDatum(flag)};
}

SqlValue sql_relation(Oid relation) {
    return {REGCLASSOID, ObjectIdGetDatum(relation), !OidIsValid(relation)};
}

SqlValue sql_time(Time time) {
    return {TIMESTAMPTZOID, TimestampTzGetDatum(as_timestamp(time))};
}

SqlValue sql_time_or_null(Time time) {
    return time == distant_past || time == open_end ? sql_null(TIMESTAMPTZOID) : sql_time(time);
}

SqlValue sql_interval(Duration duration) {
    auto* interval = server([] { return static_cast<Interval*>(palloc0(sizeof(Interval))); });
    interval->time = duration;
    return {INTERVALOID, IntervalPGetDatum(interval)};
}

SqlValue sql_array(Oid element_type, const SqlValues& elements) {
    return server([&] {
        ArrayBuildState* state = initArrayResult(element_type, CurrentMemoryContext, true);
        for (const SqlValue& element : elements)
            accumArrayResult(state, element.datum, element.is_null, element_type, CurrentMemoryContext);
        return SqlValue{get_array_type(element_type), makeArrayResult(state, CurrentMemoryContext)};
    });
}

SqlValue sql_texts(const std::vector<std::string>& texts) {
    SqlValues elements;
    for (const std::string& text : texts)
        elements.push_back(sql_text(text));
    return sql_array(TEXTOID, elements);
}

SqlValue sql_integers(std::span<const std::int64_t> numbers) {
    SqlValues elements;
    std::ranges::transform(numbers, std::back_inserter(elements), sql_integer);
    return sql_array(INT8OID, elements);
}

SqlValue sql_times(std::span<const Time> times) {
    SqlValues elements;
    std::ranges::transform(times, std::back_inserter(elements), sql_time);
    return sql_array(TIMESTAMPTZOID, elements);
}

std::string_view SqlRow::bytes(int column) const {
    if (nulls[column])
        return {};
    if (TupleDescAttr(description, column)->atttypid == NAMEOID)
        return NameStr(*DatumGetName(values[column]));
    const varlena* value = server([&] { return PG_DETOAST_DATUM_PACKED(values[column]); });
    return {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

std::int64_t SqlRow::integer(int column) const {
    if (nulls[column])
        return 0;
    const bool is_wide = TupleDescAttr(description, column)->atttypid == INT8OID;
    return is_wide ? DatumGetInt64(values[column]) : DatumGetInt32(values[column]);
}

std::vector<std::string> SqlRow::texts(int column) const {
    Datum* elements = nullptr;
    int count = 0;
    if (!nulls[column])
        server([&] {
            deconstruct_array(DatumGetArrayTypeP(values[column]), TEXTOID, -1, false, TYPALIGN_INT, &elements,
                              nullptr, &count);
        });
    std::vector<std::string> result;
    for (const Datum element : std::span(elements, static_cast<std::size_t>(count)))
        result.emplace_back(VARDATA_ANY(element), VARSIZE_ANY_EXHDR(element));
    return result;
}

std::vector<std::int64_t> SqlRow::numbers(int column) const {
    Datum* elements = nullptr;
    int count = 0;
    if (!nulls[column])
        server([&] {
            ArrayType* array = DatumGetArrayTypeP(values[column]);
            deconstruct_array(array, ARR_ELEMTYPE(array), sizeof(std::int64_t), FLOAT8PASSBYVAL,
                              TYPALIGN_DOUBLE, &elements, nullptr, &count);
        });
    return {elements, elements + count};
}

RowStore::RowStore(std::string table_name, const std::vector<Column>& columns)
    : name(std::move(table_name)), description(server([&] {
          TupleDesc made = CreateTemplateTupleDesc(static_cast<int>(columns.size()));
          AttrNumber number = 0;
          for (const Column& column : columns) {
              TupleDescInitEntry(made, ++number, column.name.c_str(), column.type, -1, 0);
              TupleDescInitEntryCollation(made, number, column.collation);
          }
          return made;
      })),
      rows(server([] { return tuplestore_begin_heap(false, false, work_mem); })) {}

RowStore::~RowStore() {
    // Closing a temporary file can fail, and an aborting transaction closes it anyway.
    if (std::uncaught_exceptions() == 0)
        try {
            server([&] { tuplestore_end(rows); });
        } catch (const ServerError&) { // the file is closed when the transaction ends
        }
}

void RowStore::clear() const {
    server([&] { tuplestore_clear(rows); });
}

SqlValues with_columns_of(const SqlRow& row, SqlValues first) {
    for (int i = 0; i < row.description->natts; ++i)
        first.push_back({TupleDescAttr(row.description, i)->atttypid, row.values[i], row.nulls[i]});
    return first;
}

void append_row(Tuplestorestate* rows, TupleDesc description, const SqlValues& row) {
    poll_interrupts();
    boost::container::small_vector<Datum, 16> values;
    boost::container::small_vector<bool, 16> nulls;
    for (const SqlValue& value : row) {
        values.push_back(value.datum);
        nulls.push_back(value.is_null);
    }
    server([&] { tuplestore_putvalues(rows, description, values.data(), nulls.data()); });
}

std::uint64_t execute(const std::string& sql, const SqlValues& arguments, const RowVisitor& visit,
                      const std::vector<const RowStore*>& tables) {
    return with_spi(arguments, visit, [&](const SPIExecuteOptions& options) {
        for (const RowStore* table : tables)
            register_table(*table);
        return SPI_execute_extended(sql.c_str(), &options);
    });
}

void with_started_query(const std::string& sql, const SqlValues& arguments,
                        const std::function<void(const QueryDesc&)>& use) {
    Portal portal = server([&] {
        SPI_connect();
        SPIParseOpenOptions options{parameter_list(arguments), CURSOR_OPT_NO_SCROLL, fixed_snapshots > 0};
        Portal opened = SPI_cursor_parse_open(nullptr, sql.c_str(), &options);
        // So that no function in a condition can close it.
        PinPortal(opened);
        return opened;
    });
    const auto close = [&] {
        UnpinPortal(portal);
        SPI_cursor_close(portal);
        SPI_finish();
    };
    try {
        use(*portal->queryDesc);
    } catch (const ServerError&) {
        throw; // the rollback closes it
    } catch (...) {
        server(close);
        throw;
    }
    server(close);
}

std::uint64_t execute_prepared(const std::string& sql, const SqlValues& arguments, const RowVisitor& visit,
                               const std::vector<const RowStore*>& tables) {
    static std::unordered_map<std::string, SPIPlanPtr> plans;
    SPIPlanPtr& plan = plans[sql];
    std::vector<Oid> types;
    for (const SqlValue& argument : arguments)
        types.push_back(argument.type);
    return with_spi(arguments, visit, [&](const SPIExecuteOptions& options) {
        for (const RowStore* table : tables)
            register_table(*table);
        if (plan == nullptr) {
            SPIPlanPtr prepared = SPI_prepare(sql.c_str(), static_cast<int>(types.size()), types.data());
            SPI_keepplan(prepared);
            plan = prepared;
        }
        return SPI_execute_plan_extended(plan, &options);
    });
}

FixedSnapshot::FixedSnapshot() {
    ++fixed_snapshots;
}

FixedSnapshot::~FixedSnapshot() {
    --fixed_snapshots;
}

FreshSnapshot::FreshSnapshot() {
    server([] { PushActiveSnapshot(GetTransactionSnapshot()); });
}

FreshSnapshot::~FreshSnapshot() {
    PopActiveSnapshot();
}

BatchSnapshot::BatchSnapshot() : is_outermost(fixed_snapshots == 0) {
    if (is_outermost)
        server([] {
            CommandCounterIncrement();
            PushCopiedSnapshot(GetActiveSnapshot());
            UpdateActiveSnapshotCommandId();
        });
}

BatchSnapshot::~BatchSnapshot() {
    if (is_outermost)
        PopActiveSnapshot();
}

std::string quote_name(const std::string& name) {
    return server([&] { return quote_identifier(name.c_str()); });
}

std::string qualified_name(Oid relation) {
    return server([&] {
        const char* name = get_rel_name(relation);
        if (name == nullptr)
            ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
                    errmsg("relation %u no longer exists", relation));
        return quote_qualified_identifier(get_namespace_name(get_rel_namespace(relation)), name);
    });
}

std::string comma_separated(const std::vector<std::string>& items) {
    std::string list;
    for (const std::string& item : items)
        list += (list.empty() ? "" : ", ") + item;
    return list;
}

ScopedContext::ScopedContext()
    : own(server(
          [] { return AllocSetContextCreate(CurTransactionContext, "phen", ALLOCSET_DEFAULT_SIZES); })),
      outer(MemoryContextSwitchTo(own)) {}

ScopedContext::~ScopedContext() {
    MemoryContextSwitchTo(outer);
    if (std::uncaught_exceptions() == exceptions)
        MemoryContextDelete(own);
}

void ScopedContext::reset() const {
    MemoryContextReset(own);
}

} // namespace phen

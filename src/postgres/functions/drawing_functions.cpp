// phen_graph and phen_timeline. Neither compiles the stream, so neither needs any right to its input.
#include "drawing/graph.hpp"
#include "drawing/timeline.hpp"
#include "language/levels.hpp"
#include "language/names.hpp"

#include <algorithm>

#include "postgres/catalogue/input_view.hpp"
#include "postgres/questions/questions.hpp"
#include "postgres/server/calls.hpp"
#include "postgres/shards/sharded_stream.hpp"

extern "C" {
#include "pgtime.h"
#include "utils/jsonb.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"
#include "utils/typcache.h"
}

namespace phen {
namespace {

constexpr std::size_t most_bars = 100'000;

struct Wanted {
    std::string key;    // as the caller wrote it
    std::string column; // UTF-8
    std::string value;
};

std::vector<Wanted> wanted_arguments(const SqlValue& object) {
    if (object.is_null || !server([&] { return JB_ROOT_IS_OBJECT(DatumGetJsonbP(object.datum)); }))
        throw SqlError(ERRCODE_INVALID_PARAMETER_VALUE, "arguments must be a JSON object",
                       R"(Name columns of the detection tables, as in '{"vessel": 367447406}'.)");
    std::vector<Wanted> wanted;
    execute("SELECT key, value FROM jsonb_each_text($1)", {object}, [&](const SqlRow& row) {
        if (row.nulls[1])
            throw SqlError(ERRCODE_NULL_VALUE_NOT_ALLOWED,
                           "argument " + quoted(row.text(0)) + " cannot be null",
                           "Leave it out to see all its values.");
        wanted.push_back({row.text(0), snake_case(to_utf8(row.text(0))), row.text(1)});
    });
    return wanted;
}

std::vector<std::string> column_names(const Phenomenon& definition) {
    std::vector<std::string> names;
    for (const Name& variable : definition.statement.arguments)
        names.push_back(snake_case(variable.text));
    return names;
}

// The value is read as the column's type, so that the table's index serves.
std::string equality_test(Oid table, const Wanted& wanted, Filter& rows) {
    const std::string name = from_utf8(wanted.column);
    const Oid type = server([&] { return get_atttype(table, get_attnum(table, name.c_str())); });
    if (!OidIsValid(type))
        throw SqlError(ERRCODE_UNDEFINED_COLUMN,
                       qualified_name(table) + " has lost its column " + quoted(name));
    const Oid base = server([&] { return getBaseType(type); });
    const std::string column = quote_name(name);
    const std::string value =
        "(SELECT v FROM jsonb_to_record(jsonb_build_object('v', $1 -> " + rows.add(sql_text(wanted.key)) +
        ")) AS given(v " + server([&] {
            return format_type_extended(base, -1, FORMAT_TYPE_TYPEMOD_GIVEN | FORMAT_TYPE_FORCE_QUALIFY);
        }) +
        "))";
    const Oid equality = server([&] { return lookup_type_cache(base, TYPECACHE_EQ_OPR)->eq_opr; });
    if (!OidIsValid(equality))
        return column + "::text = " + value + "::text";
    return server([&] {
        StringInfo clause = makeStringInfo();
        generate_operator_clause(clause, column.c_str(), type, equality, value.c_str(), base);
        return clause->data;
    });
}

struct Question {
    SqlValue arguments;
    std::vector<Wanted> wanted;
    SqlValue during;
};

Lane read_lane(const Phenomenon& definition, Oid table, const Question& question, std::size_t room) {
    Filter rows{"($2 IS NULL OR during && $2)", {question.arguments, question.during}};
    std::vector<std::string> others = column_names(definition);
    for (const Wanted& wanted : question.wanted) {
        rows.sql += " AND " + equality_test(table, wanted, rows);
        std::erase(others, wanted.column);
    }
    std::vector<std::string> values;
    for (const std::string& column : others)
        values.push_back("left(" + quote_name(from_utf8(column)) + "::text, 200)");

    Lane lane{definition.name(), definition.kind(), comma_separated(others), {}};
    // The table belongs to its user, who may have altered it.
    execute("SELECT id::int8, start_time::timestamptz, end_time::timestamptz, array_to_string(ARRAY[" +
                comma_separated(values) + "]::text[], ', ') FROM " + qualified_name(table) + " WHERE " +
                rows.sql + " ORDER BY 2, 3, 1 LIMIT " + std::to_string(room + 1),
            rows.arguments, [&](const SqlRow& row) {
                lane.bars.push_back({row.integer(0), detection_span(row, 1), to_utf8(row.text(3))});
            });
    if (lane.bars.size() > room)
        throw SqlError(ERRCODE_PROGRAM_LIMIT_EXCEEDED,
                       "a timeline can show at most " + std::to_string(most_bars) + " detections",
                       "Give more arguments, or a shorter range as during.");
    return lane;
}

[[noreturn]] void refuse_arguments(const Stream& stream, const std::vector<Wanted>& wanted,
                                   std::vector<std::string> known) {
    std::ranges::sort(known);
    known.erase(std::unique(known.begin(), known.end()), known.end());
    std::vector<std::string> keys;
    std::ranges::transform(wanted, std::back_inserter(keys), [](auto& each) { return quoted(each.key); });
    throw SqlError(ERRCODE_UNDEFINED_COLUMN,
                   "no table of stream " + quoted(stream.name) + " has the argument" +
                       (keys.size() > 1 ? "s " : " ") + comma_separated(keys),
                   known.empty() ? "" : "Its tables have " + from_utf8(comma_separated(known)) + ".");
}

// Leaves out tables that the caller may not read, unless that is all of them.
std::vector<Lane> read_lanes(Stream& stream, const Question& question) {
    std::vector<Lane> lanes;
    std::vector<std::string> known;
    bool is_denied = false;
    std::size_t room = most_bars;
    for (const Phenomenon& definition : arrange_by_level(stream.statements())) {
        const Oid table = stream.stored(definition).relation;
        if (!definition.has_table() || !OidIsValid(table))
            continue;
        const std::vector<std::string> columns = column_names(definition);
        known.insert(known.end(), columns.begin(), columns.end());
        if (std::ranges::any_of(question.wanted, [&](auto& wanted) {
                return std::ranges::count(columns, wanted.column) == 0;
            }))
            continue;
        if (may_read(table))
            room -= lanes.emplace_back(read_lane(definition, table, question, room)).bars.size();
        else
            is_denied = true;
    }
    if (lanes.empty() && is_denied)
        throw SqlError(ERRCODE_INSUFFICIENT_PRIVILEGE,
                       "permission denied for the tables of stream " + quoted(stream.name),
                       "Its owner can grant SELECT on them.");
    if (lanes.empty() && !question.wanted.empty())
        refuse_arguments(stream, question.wanted, std::move(known));
    return lanes;
}

// The catalogue also knows which inputs of parameters each definition uses.
std::vector<Phenomenon> with_stored_dependencies(Stream& stream) {
    std::vector<Phenomenon> phenomena = arrange_by_level(stream.statements());
    for (Phenomenon& phenomenon : phenomena) {
        phenomenon.depends_on.clear();
        for (const std::string& name : stream.stored(phenomenon).depends_on)
            if (const auto used = std::ranges::find(phenomena, to_utf8(name), &Phenomenon::name);
                used != phenomena.end())
                phenomenon.depends_on.push_back(static_cast<std::size_t>(used - phenomena.begin()));
    }
    return phenomena;
}

// What open intervals are drawn up to. Like phen_shards, it asks shards with the owner's user mapping.
Time clock_of(const Stream& stream) {
    const std::optional<Sharding> sharding = find_sharding(stream);
    if (!sharding)
        return stream.query_time;
    const ActingAs owner(stream.owner);
    Shards shards(*sharding);
    return newest_clock(shards, stream);
}

TimeZone session_zone() {
    return {pg_get_timezone_name(session_timezone), [zone = session_timezone](Time time) -> Duration {
                const pg_time_t seconds = timestamptz_to_time_t(time);
                const pg_tm* local = pg_localtime(&seconds, zone);
                return local != nullptr ? local->tm_gmtoff * USECS_PER_SEC : 0;
            }};
}

} // namespace
} // namespace phen

PHEN_FUNCTION(phen_graph) {
    using namespace phen;
    const FixedSnapshot one_moment;
    Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    return sql_text(from_utf8(draw_graph(to_utf8(stream.name), with_stored_dependencies(stream)))).datum;
}

PHEN_FUNCTION(phen_timeline) {
    using namespace phen;
    const FixedSnapshot one_moment;
    Stream stream = open_stream(text_argument(fcinfo, 0, "stream"), Access::read);
    Timeline timeline{{}, {}, {distant_past, open_end}, clock_of(stream), session_zone()};
    const Questioning scope(stream);

    const SqlValue arguments{JSONBOID, PG_GETARG_DATUM(1), PG_ARGISNULL(1)};
    const Question question{arguments, wanted_arguments(arguments), range_argument(fcinfo, 2)};
    if (!question.during.is_null)
        timeline.during = span_of_range(question.during.datum).value_or(timeline.during);
    timeline.lanes = read_lanes(stream, question);

    std::vector<std::string> subject;
    for (const Wanted& wanted : question.wanted)
        subject.push_back(wanted.key + " " + wanted.value);
    timeline.title = to_utf8(stream.name + (subject.empty() ? "" : ": ") + comma_separated(subject));
    return sql_text(from_utf8(draw_timeline(timeline))).datum;
}

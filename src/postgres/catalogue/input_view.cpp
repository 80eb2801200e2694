#include "language/names.hpp"

#include <cstdlib>

#include "postgres/catalogue/input_view.hpp"
#include "postgres/server/times.hpp"

extern "C" {
#include "access/relation.h"
#include "parser/parsetree.h"
#include "rewrite/rewriteHandler.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
}

namespace phen {
namespace {

std::vector<ValueType> column_types(Oid view) {
    ::Relation relation = server([&] { return relation_open(view, AccessShareLock); });
    TupleDesc description = server([&] {
        TupleDesc copy = CreateTupleDescCopy(RelationGetDescr(relation));
        relation_close(relation, NoLock);
        return copy;
    });
    std::vector<ValueType> types;
    for (int i = 0; i < description->natts; ++i) {
        const FormData_pg_attribute& column = *TupleDescAttr(description, i);
        types.push_back({column.atttypid, column.atttypmod, column.attcollation});
    }
    return types;
}

} // namespace

InputView::InputView(const StoredPhenomenon& stored, const Statement& input) {
    const std::string hint =
        "Pass its input statement to phen_define again, or remove it with phen_undefine.";
    if (!OidIsValid(stored.relation))
        throw SqlError(ERRCODE_UNDEFINED_TABLE, "the source of input " + quoted(stored.name) + " was dropped",
                       hint);
    types = column_types(stored.relation);
    name = qualified_name(stored.relation);

    const std::size_t arity = input.arguments.size();
    const bool has_end = input.source && input.source->end;
    const bool has_range = input.source && input.source->range;
    const std::size_t time_count = input.kind >= Kind::static_input ? 0 : has_end ? 2 : 1;
    const auto base_type = [&](std::size_t index) {
        return server([&] { return getBaseType(types[index].id); });
    };
    bool is_sound = types.size() == arity + time_count;
    if (is_sound && time_count > 0) {
        times = {base_type(arity), has_end ? base_type(arity + 1) : InvalidOid};
        is_sound = (has_range ? times.is_range() : is_time_type(times.start_type)) &&
                   (!has_end || is_time_type(times.end_type));
    }
    if (!is_sound)
        throw SqlError(ERRCODE_WRONG_OBJECT_TYPE,
                       "view " + name + " no longer matches input " + quoted(stored.name),
                       "Drop the view. " + hint);
    types.resize(arity);
}

InputView::Bound InputView::start() const {
    if (times.is_range())
        return {"pg_catalog.lower(t1)",
                times.start_type == TSRANGEOID ? Oid{TIMESTAMPOID} : Oid{TIMESTAMPTZOID}};
    return {"t1", times.start_type};
}

InputView::Bound InputView::end() const {
    if (times.is_range())
        return {"pg_catalog.upper(t1)", start().type};
    return OidIsValid(times.end_type) ? Bound{"t2", times.end_type} : start();
}

Filter InputView::touching(Time from, Time until) const {
    Filter rows;
    if (times.is_range()) {
        // As an overlap, so that a GiST index serves. A range that ends at `from` does not include it.
        const std::string lower = rows.add(lower_bound_for(earlier_by(from, 1), start().type));
        const std::string upper = rows.add(upper_bound_for(std::max(from, until), start().type));
        rows.sql = std::string("t1 OPERATOR(pg_catalog.&&) pg_catalog.") +
                   (times.start_type == TSRANGEOID ? "tsrange(" : "tstzrange(") + lower + ", " + upper +
                   ", '[]')";
        return rows;
    }
    rows.sql = "t1 OPERATOR(pg_catalog.<=) " + rows.add(upper_bound_for(until, times.start_type));
    if (from != distant_past) {
        const std::string reaches =
            end().sql + " OPERATOR(pg_catalog.>=) " + rows.add(lower_bound_for(from, end().type));
        rows.sql += " AND " + (times.is_interval() ? "(t2 IS NULL OR " + reaches + ")" : reaches);
    }
    return rows;
}

Filter InputView::starting_within(Time after, Time until) const {
    const auto [column, type] = start();
    Filter rows;
    rows.sql = column + " OPERATOR(pg_catalog.>=) " +
               rows.add(lower_bound_for(std::max<Time>(later_by(after, 1), MIN_TIMESTAMP), type));
    rows.sql += " AND " + column + " OPERATOR(pg_catalog.<=) " + rows.add(upper_bound_for(until, type));
    return rows;
}

Time InputView::newest(const Bound& bound, Time limit) const {
    Time time = distant_past;
    execute("SELECT " + bound.sql + " FROM " + name + " WHERE " + bound.sql +
                " OPERATOR(pg_catalog.<=) $1 ORDER BY 1 DESC LIMIT 1",
            {upper_bound_for(limit, bound.type)},
            [&](const SqlRow& row) { time = time_of(row.values[0], bound.type).value_or(distant_past); });
    return std::min(time, limit);
}

Time InputView::newest_time(Time limit) const {
    return std::max(newest(start(), limit), times.is_interval() ? newest(end(), limit) : distant_past);
}

std::optional<Time> InputView::nth_start(const Filter& rows, std::int64_t offset) const {
    std::optional<Time> time;
    execute("SELECT " + start().sql + " FROM " + name + " WHERE " + rows.sql + " ORDER BY 1 LIMIT 1 OFFSET " +
                std::to_string(offset),
            rows.arguments, [&](const SqlRow& row) { time = time_of(row.values[0], start().type); });
    return time;
}

Filter InputView::ending_within(Time from, Time before) const {
    const auto [column, type] = end();
    Filter rows;
    rows.sql = column + " OPERATOR(pg_catalog.>=) " +
               rows.add(lower_bound_for(std::max<Time>(from, MIN_TIMESTAMP), type));
    rows.sql += " AND " + column + " OPERATOR(pg_catalog.<=) " +
                rows.add(upper_bound_for(earlier_by(before, 1), type));
    return rows;
}

void InputView::visit_ends(Time from, Time before, const std::function<void(Time)>& visit,
                           std::optional<std::int64_t> count) const {
    // A padded bound may let in a few rows that are just outside.
    constexpr std::int64_t spare_rows = 16;
    if (from >= before)
        return;
    const Filter rows = ending_within(from, before);
    std::int64_t visited = 0;
    const BatchSnapshot one_moment;
    execute("SELECT " + time_list() + " FROM " + name + " WHERE " + rows.sql +
                (count ? " ORDER BY " + end().sql + " LIMIT " + std::to_string(*count + spare_rows) : ""),
            rows.arguments, [&](const SqlRow& row) {
                const std::optional<Span> span = times_of(row);
                if (span && span->end != distant_past && from <= span->end && span->end < before &&
                    (!count || visited++ < *count))
                    visit(span->end);
            });
}

Time InputView::last_end(Time from, Time before) const {
    const Filter rows = ending_within(from, before);
    const BatchSnapshot one_moment;
    // The last few may end before they start, or be let in by a padded bound.
    for (std::uint64_t limit = 1;; limit *= 16) {
        Time last = distant_past;
        const std::uint64_t seen =
            execute("SELECT " + time_list() + " FROM " + name + " WHERE " + rows.sql + " ORDER BY " +
                        end().sql + " DESC LIMIT " + std::to_string(limit),
                    rows.arguments, [&](const SqlRow& row) {
                        if (const std::optional<Span> span = times_of(row); span && span->end < before)
                            last = std::max(last, span->end);
                    });
        if (last != distant_past || seen < limit)
            return last;
    }
}

std::string InputView::plan_for(const Filter& rows) const {
    std::string plan;
    execute("EXPLAIN (FORMAT YAML) SELECT FROM " + name + " WHERE " + rows.sql, rows.arguments,
            [&](const SqlRow& row) { plan += row.text(0); });
    return plan;
}

bool InputView::uses_index(const Filter& rows) const {
    return plan_for(rows).find("Index Cond: ") != std::string::npos;
}

double InputView::estimate_rows(const Filter& rows) const {
    const std::string plan = plan_for(rows);
    constexpr std::string_view label = "  Plan Rows: ";
    const std::size_t position = plan.find(label);
    return position == std::string::npos ? 0 : std::strtod(&plan[position + label.size()], nullptr);
}

std::int64_t InputView::count_unusable_rows() const {
    const auto [column, type] = start();
    Filter rows;
    rows.sql = column + " IS NULL OR " + column + " OPERATOR(pg_catalog.<=) " +
               rows.add(upper_bound_for(MIN_TIMESTAMP, type));
    rows.sql += " OR " + column + " OPERATOR(pg_catalog.>=) " +
                rows.add(lower_bound_for(END_TIMESTAMP / 10 * 9, type));
    std::int64_t count = 0;
    execute("SELECT " + time_list() + " FROM " + name +
                (OidIsValid(times.end_type) ? "" : " WHERE " + rows.sql),
            OidIsValid(times.end_type) ? SqlValues() : rows.arguments,
            [&](const SqlRow& row) { count += times_of(row) ? 0 : 1; });
    return count;
}

::Query* query_of_view(Oid view, LOCKMODE lock) {
    return server([&] {
        ::Relation relation = relation_open(view, lock);
        void* copy = copyObjectImpl(get_view_query(relation));
        relation_close(relation, NoLock);
        return static_cast<::Query*>(copy);
    });
}

std::optional<InputSource> source_of(Oid view) {
    const ::Query* query = query_of_view(view, AccessShareLock);
    const List* tables = query->jointree->fromlist;
    if (list_length(tables) != 1 || !IsA(linitial(tables), RangeTblRef))
        return std::nullopt;
    const RangeTblEntry* table = rt_fetch(linitial_node(RangeTblRef, tables)->rtindex, query->rtable);
    if (table->rtekind != RTE_RELATION)
        return std::nullopt;

    InputSource source{table->relid, {}};
    for (int i = 0; i < list_length(query->targetList); ++i) {
        const Expr* target = list_nth_node(TargetEntry, query->targetList, i)->expr;
        const AttrNumber number =
            IsA(target, Var) ? reinterpret_cast<const Var*>(target)->varattno : AttrNumber{0};
        if (number <= 0)
            return std::nullopt;
        source.columns.emplace_back(server([&] { return get_attname(source.table, number, false); }));
    }
    return source;
}

} // namespace phen

#include "language/names.hpp"

#include "postgres/questions/recent_results.hpp"

#include "engine/reasons.hpp"

#include "postgres/questions/questions.hpp"
#include "postgres/server/times.hpp"

namespace phen {
namespace {

// Whether each result follows from operands' spans that end no sooner than it does. Merging intervals does
// not qualify: [1,5] and [4,9] make [1,9], which takes a span that ended at 5.
bool needs_nothing_earlier(const Expression& part) {
    if (part.kind == Kind::state && part.locals.any())
        return false;
    constexpr std::array local{Operator::operand, Operator::guard,       Operator::both,  Operator::either,
                               Operator::except,  Operator::in,          Operator::start, Operator::end,
                               Operator::filter,  Operator::intersection};
    const bool ends_together = part.op == Operator::relation &&
                               (part.relation == Relation::finishes || part.relation == Relation::equals);
    return (ends_together || std::ranges::count(local, part.op) > 0) &&
           std::ranges::all_of(part.parts, needs_nothing_earlier);
}

bool is_wildcard(const Argument& argument) {
    return !argument.variable && argument.constant == no_value;
}

// Of a table with the columns id, one argument and start_time: whether it is indexed by the last two.
bool has_index_on_key(Oid table) {
    bool is_found = false;
    execute_on_catalogue("SELECT FROM pg_index WHERE indrelid = $1 AND indkey[0] = 2 AND indkey[1] = 3",
                         {SqlValue{OIDOID, ObjectIdGetDatum(table)}},
                         [&](const SqlRow&) { is_found = true; });
    return is_found;
}

// A state that has only an entity is disjoint for each, so the table's index on the entity and the start
// finds its recent rows: the last that began before the time, and all later ones.
Filter rows_ending_from(Stream& stream, const Phenomenon& definition, Time since) {
    Filter rows{"(end_time IS NULL OR end_time OPERATOR(pg_catalog.>=) $1)", {sql_time(since)}};
    if (definition.kind() != Kind::state || definition.columns.size() != 1 ||
        !has_index_on_key(stream.stored(definition).relation))
        return rows;
    const std::string table = qualified_name(stream.stored(definition).relation);
    const std::string key = "t." + quote_name(from_utf8(definition.columns[0].name));
    const std::string keys = "SELECT " + key + " FROM " + table + " t";
    const std::string ids = "SELECT t.id FROM " + table + " t WHERE " + key +
                            " OPERATOR(pg_catalog.=) e.entity AND t.start_time ";
    rows.sql += " AND id OPERATOR(pg_catalog.=) ANY (ARRAY(WITH RECURSIVE e (entity) AS ((" + keys +
                " ORDER BY 1 LIMIT 1) UNION ALL SELECT n.* FROM e, LATERAL (" + keys + " WHERE " + key +
                " OPERATOR(pg_catalog.>) e.entity ORDER BY 1 LIMIT 1) n) SELECT r.id FROM e, LATERAL ((" +
                ids + "OPERATOR(pg_catalog.<) $1 ORDER BY t.start_time DESC LIMIT 1) UNION ALL " + ids +
                "OPERATOR(pg_catalog.>=) $1) r))";
    return rows;
}

} // namespace

std::optional<Table> results_from_tables(BatchContext& context, const PartOperands& operands,
                                         const std::set<std::size_t>& current, Time since) {
    const Division& division = context.plan.divisions[0];
    if (since == distant_past || !context.stream.has_run())
        return std::nullopt;
    std::map<std::size_t, const Phenomenon*> stored; // by node
    for (const Output& lower : division.definitions)
        if (const Phenomenon& definition = context.plan.phenomena[lower.phenomenon];
            current.contains(lower.phenomenon) && may_read(context.stream.stored(definition).relation))
            stored.emplace(operands.at(&definition.body).node, &definition);

    const std::size_t root = division.outputs[0].node;
    std::vector<bool> is_needed(division.nodes.size());
    is_needed[root] = true;
    for (std::size_t index = root + 1; index-- > 0;) {
        const PlanNode& node = division.nodes[index];
        if (!is_needed[index] || stored.contains(index))
            continue;
        if (node.method == Method::leaf || !needs_nothing_earlier(node.expression))
            return std::nullopt;
        for (const Operand& operand : node.operands) {
            if (node.kind() == Kind::state && std::ranges::any_of(operand.arguments, is_wildcard))
                return std::nullopt;
            is_needed[operand.node] = true;
        }
    }

    const FixedSnapshot one_moment; // or a run could commit between two tables
    std::map<std::size_t, Table> known;
    for (std::size_t index = 0; index < is_needed.size(); ++index)
        if (!is_needed[index])
            known[index] = {};
        else if (const auto found = stored.find(index); found != stored.end())
            known[index] = read_node_table(context, *found->second, operands.at(&found->second->body),
                                           rows_ending_from(context.stream, *found->second, since));
    Past past;
    context.faults.fenced([&] {
        past = evaluate_past(context.engine(division), {}, std::move(known), context.stream.query_time);
    });
    return std::move(past.tables[root]);
}

} // namespace phen

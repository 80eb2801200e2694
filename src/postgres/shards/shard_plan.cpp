#include "language/names.hpp"
#include "language/sharding.hpp"

#include <algorithm>
#include <boost/range/adaptor/reversed.hpp>

#include "postgres/conditions/compiled_stream.hpp"
#include "postgres/server/versions.hpp"
#include "postgres/shards/shard_partitions.hpp"
#include "postgres/shards/shard_plan.hpp"

extern "C" {
#include "access/transam.h"
#include "catalog/pg_proc.h"
#include "nodes/nodeFuncs.h"
#include "utils/lsyscache.h"
}

namespace phen {
namespace {

using Undivided = std::map<std::size_t, std::string>;

// The server's own stable functions depend on settings, which a run fixes.
bool may_read_tables(Oid function, void* found) {
    if (function < FirstNormalObjectId || func_volatile(function) == PROVOLATILE_IMMUTABLE)
        return false;
    *static_cast<Oid*>(found) = function;
    return true;
}

bool calls_table_reader(Node* node, void* found) {
    return node != nullptr && (check_functions_in_node(node, may_read_tables, found) ||
                               walk_operands(node, calls_table_reader, found));
}

std::optional<std::string> find_table_reader(const CompiledExpression& expression) {
    const ScopedContext scratch;
    Oid function = InvalidOid;
    auto* tree = reinterpret_cast<Node*>(expression.tree());
    if (!server([&] { return calls_table_reader(tree, &function); }))
        return std::nullopt;
    return to_utf8(server([&] { return get_func_name(function); }));
}

struct SpreadInputs {
    ShardColumns columns;
    std::map<std::size_t, Oid> tables;
};

SpreadInputs find_spread_inputs(Stream& stream, const CompiledStream& compiled) {
    SpreadInputs spread;
    std::optional<HashKey> first;
    for (std::size_t i = 0; i < compiled.plan.phenomena.size(); ++i) {
        const Phenomenon& input = compiled.plan.phenomena[i];
        if (!input.is_input() || !input.has_time())
            continue;
        const std::optional<InputSource> source = source_of(stream.stored(input).relation);
        const std::optional<HashKey> key = source ? hash_key_of(source->table) : std::nullopt;
        if (!source || !key)
            continue;
        const auto column = static_cast<std::size_t>(std::ranges::find(source->columns, key->column) -
                                                     source->columns.begin());
        if (column >= input.columns.size())
            continue;
        if (!first)
            first = key;
        if (key->family != first->family || key->collation != first->collation)
            throw SqlError(ERRCODE_DATATYPE_MISMATCH,
                           "the shard column of input " + quoted(from_utf8(input.name())) +
                               " does not hash as that of the others",
                           "Give the shard columns one type and collation.",
                           "The types are " + key->type + " and " + first->type + ".");
        spread.columns[i] = column;
        spread.tables[i] = source->table;
    }
    return spread;
}

// The refused definitions, and what they fail to divide by way of.
std::string explain(const Plan& plan, const Undivided& undivided, std::set<std::size_t> shown) {
    std::string detail;
    for (const auto& [index, reason] : boost::adaptors::reverse(undivided))
        if (const Phenomenon& phenomenon = plan.phenomena[index]; shown.contains(index)) {
            shown.insert(phenomenon.depends_on.begin(), phenomenon.depends_on.end());
            detail += (detail.empty() ? "" : "\n") + quoted(phenomenon.name()) + " " + reason + ".";
        }
    return from_utf8(detail);
}

std::vector<std::string> choose_left_out(const Plan& plan, const Undivided& undivided,
                                         const std::vector<std::string>& leave_out) {
    std::vector<std::string> left_out;
    std::vector<std::string> refused_names;
    std::set<std::size_t> refused;
    std::set<std::size_t> removed;
    for (const auto& [index, reason] : undivided) {
        const Phenomenon& phenomenon = plan.phenomena[index];
        const std::string name = from_utf8(phenomenon.name());
        if (phenomenon.has_table() && std::ranges::count(leave_out, name) == 0) {
            refused.insert(index);
            refused_names.push_back(quoted(name));
        } else if (phenomenon.has_table() ||
                   std::ranges::any_of(phenomenon.depends_on,
                                       [&](std::size_t used) { return removed.contains(used); })) {
            removed.insert(index);
            left_out.insert(left_out.begin(), name);
        }
    }
    if (!refused.empty())
        throw SqlError(ERRCODE_INVALID_OBJECT_DEFINITION,
                       comma_separated(refused_names) + " cannot be divided among shards",
                       "To go without a definition, name it in the argument leave_out of phen_shard.",
                       explain(plan, undivided, refused));
    return left_out;
}

// Always in quotes, since the language has keywords that SQL lacks.
std::string in_quotes(const std::string& name) {
    std::string text = "\"";
    for (const char letter : name)
        text.append(letter == '"' ? 2 : 1, letter);
    return text + "\"";
}

std::string with_source(const Statement& input, const std::string& schema, const std::string& table) {
    const std::vector<Name> written = input.source.value_or(Source()).relation;
    const Extent before{input.extent.source, input.extent.begin, written.front().extent.begin};
    const Extent after{input.extent.source, written.back().extent.end, input.extent.end};
    return from_utf8(std::string(before.text())) + in_quotes(schema) + "." + in_quotes(table) +
           from_utf8(std::string(after.text()));
}

} // namespace

ShardPlan plan_shards(Stream& stream, const std::vector<std::string>& leave_out) {
    std::optional<ActingAs> with_its_path(std::in_place, stream.owner, stream.schemas);
    const CompiledStream compiled = compile_stream(stream);
    with_its_path.reset();

    const SpreadInputs spread = find_spread_inputs(stream, compiled);
    if (spread.tables.empty() && !inputs_of(compiled.plan).empty())
        throw SqlError(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                       "no input of stream " + quoted(stream.name) + " has a shard column",
                       "Create the source with PARTITION BY HASH of one column that the input reads, and no "
                       "partitions.");
    const Undivided undivided = find_undivided(compiled.plan.phenomena, spread.columns, [&](const auto& sql) {
        return find_table_reader(compiled.expressions[sql.handle]);
    });

    ShardPlan plan;
    plan.left_out = choose_left_out(compiled.plan, undivided, leave_out);
    plan.warnings = compiled.plan.warnings;
    for (std::size_t i = 0; i < compiled.plan.phenomena.size(); ++i) {
        const Phenomenon& phenomenon = compiled.plan.phenomena[i];
        if (undivided.contains(i))
            continue;
        plan.names.push_back(from_utf8(phenomenon.name()));
        if (!phenomenon.is_input()) {
            plan.definitions += stream.stored(phenomenon).definition;
        } else if (phenomenon.has_time()) {
            const Oid table = spread.tables.at(i);
            plan.sources.insert(table);
            plan.definitions += with_source(
                phenomenon.statement, server([&] { return get_namespace_name(get_rel_namespace(table)); }),
                server([&] { return get_rel_name(table); }));
        } else {
            const StaticCopy& copy = plan.copies.emplace_back(plan_copy(stream, phenomenon));
            plan.definitions += with_source(phenomenon.statement, stream.name, copy.name);
        }
        plan.definitions += '\n';
    }
    return plan;
}

} // namespace phen

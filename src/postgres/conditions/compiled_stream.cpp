#include "language/compiler.hpp"
#include "language/names.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include "postgres/conditions/compiled_stream.hpp"
#include "postgres/conditions/server_resolver.hpp"

namespace phen {
namespace {

std::map<std::string, Parameter> read_parameters(const CompiledStream& compiled, const auto& statements) {
    std::map<std::string, Parameter> parameters;
    for (const Statement& statement : statements) {
        const auto found = compiled.views.find(statement.name.text);
        if (statement.kind != Kind::parameters || found == compiled.views.end())
            continue;
        const WorkingFor input(statement.number);
        const InputView& view = found->second;
        execute("SELECT a1::pg_catalog.text, a2::pg_catalog.text FROM " + view.name +
                    " WHERE a1 IS NOT NULL AND a2 IS NOT NULL",
                {}, [&](const SqlRow& row) {
                    const Parameter parameter{to_utf8(row.text(1)), view.types[1]};
                    if (!parameters.try_emplace(to_utf8(row.text(0)), parameter).second)
                        throw SqlError(ERRCODE_DUPLICATE_OBJECT,
                                       "parameter " + quoted(row.text(0)) + " has more than one value");
                });
    }
    return parameters;
}

// With no horizon, a stream that is divided anew can compute everything again.
EntityColumns entity_columns_of(const Stream& stream, bool is_partial) {
    const auto has_horizon = [](const StoredPhenomenon& each) { return each.horizon != Horizon(); };
    EntityColumns columns{{}, is_partial};
    if (is_partial || std::ranges::any_of(stream.phenomena, has_horizon))
        for (const StoredPhenomenon& stored : stream.phenomena)
            if (stored.entity_column)
                columns.by_input[to_utf8(stored.name)] = *stored.entity_column;
    return columns;
}

Fingerprint basis_of(const Stream& stream) {
    Hash hash;
    hash.add_number(stream.id).add_number(stream.owner).add_text(stream.schemas);
    hash.add_number(stream.tick).add_number(stream.since).add_number(stream.format);
    for (const StoredPhenomenon& each : stream.phenomena)
        hash.add_text(each.definition)
            .add_number(each.is_input ? each.relation : 0)
            .add_number(each.is_suspended());
    for (const auto& [written, resolved] : stream.resolved_sql)
        hash.add_text(written).add_text(resolved);
    for (const auto& [names, part] : stream.parts)
        if (part.beginning != Beginning())
            hash.add_text(names.first)
                .add_text(names.second)
                .add_number(part.beginning.at)
                .add_number(part.beginning.blind_until);
    for (const auto& [input, column] : entity_columns_of(stream, stream.has_suspended()).by_input)
        hash.add_text(input).add_number(column);
    return hash.value();
}

CompiledStream compile_statements(Stream& stream, std::vector<Statement> statements,
                                  const std::string* amendment, bool is_partial) {
    const ScopedContext scratch;
    CompiledStream compiled;
    for (const Statement& statement : statements)
        if (const StoredPhenomenon* stored =
                statement.is_input() ? stream.find(statement.name.text) : nullptr) {
            const WorkingFor input(statement.number);
            compiled.views.try_emplace(statement.name.text, *stored, statement);
        }
    if (!stream.parameters)
        stream.parameters = read_parameters(compiled, statements);

    Dictionary constants;
    ServerResolver resolver(stream, constants, compiled, amendment);
    Beginnings beginnings;
    for (const auto& [names, part] : stream.parts)
        beginnings.emplace(names, part.beginning);
    compiled.plan = compile(std::move(statements), resolver, {stream.tick, stream.since != distant_past},
                            beginnings, entity_columns_of(stream, is_partial));
    if (stream.format == 1)
        for (const Division& division : compiled.plan.divisions)
            compiled.format1_layouts.push_back(Format1::lay_out(compiled.plan, division, resolver));
    compiled.constants = constants.contents();
    return compiled;
}

} // namespace

CompiledStream compile_stream(Stream& stream) {
    return compile_statements(stream, stream.statements(), nullptr, false);
}

CompiledStream compile_for_run(Stream& stream) {
    std::vector<Statement> statements = stream.statements();
    const auto is_suspended = [&](const Statement& each) {
        return stream.phenomena.at(each.number).is_suspended();
    };
    const bool is_partial = std::erase_if(statements, is_suspended) > 0;
    CompiledStream compiled = compile_statements(stream, std::move(statements), nullptr, is_partial);
    compiled.basis = basis_of(stream);
    compiled.parameters = stream.parameters.value_or(compiled.parameters);
    return compiled;
}

bool has_same_basis(Stream& stream, const CompiledStream& compiled) {
    if (compiled.basis != basis_of(stream))
        return false;
    if (!stream.parameters)
        stream.parameters = read_parameters(compiled, compiled.plan.phenomena |
                                                          std::views::transform(&Phenomenon::statement));
    return stream.parameters == compiled.parameters;
}

CompiledStream compile_stream(Stream& stream, std::vector<Statement> statements,
                              const std::string* amendment) {
    return compile_statements(stream, std::move(statements), amendment, false);
}

PartOperands narrow_to(const Stream& stream, CompiledStream& compiled, std::size_t definition) {
    const ScopedContext scratch;
    Dictionary constants(compiled.constants);
    ServerResolver resolver(stream, constants, compiled);
    PartOperands operands = narrow_to(compiled.plan, definition, resolver);
    compiled.constants = constants.contents();
    compiled.format1_layouts.clear();
    return operands;
}

std::optional<Format1> CompiledStream::format1(const Division& division) const {
    if (format1_layouts.empty())
        return std::nullopt;
    return Format1(plan, division, format1_layouts.at(&division - plan.divisions.data()));
}

bool is_up_to_date(Stream& stream, const CompiledStream& compiled, const Division& division,
                   const Output& output) {
    const std::optional<Format1> format1 = compiled.format1(division);
    const StoredPhenomenon& stored = stream.stored(compiled.plan.phenomena[output.phenomenon]);
    return OidIsValid(stored.relation) && !stored.suspension &&
           stored.computed_as == (format1 ? format1->fingerprint_of(output) : output.fingerprint);
}

std::vector<std::size_t> inputs_of(const Division& division) {
    std::set<std::size_t> inputs;
    for (const PlanNode& node : division.nodes)
        if (const Atom* atom = node.method == Method::leaf ? leaf_atom(node) : nullptr)
            inputs.insert(atom->phenomenon);
    return {inputs.begin(), inputs.end()};
}

std::vector<std::size_t> inputs_of(const Plan& plan) {
    std::set<std::size_t> inputs;
    for (const Division& division : plan.divisions)
        std::ranges::copy(inputs_of(division), std::inserter(inputs, inputs.end()));
    return {inputs.begin(), inputs.end()};
}

} // namespace phen

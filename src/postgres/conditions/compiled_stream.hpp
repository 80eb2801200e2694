// A stream's definitions, compiled. It is plain data: nothing in it dies with a transaction, and running it
// changes nothing in it. It is right for as long as the definitions, their parameters and the database
// objects that they name stay as they are.
#pragma once

#include "engine/storage/format1.hpp"
#include "language/lowering.hpp"

#include "postgres/catalogue/input_view.hpp"
#include "postgres/conditions/compiled_expression.hpp"

namespace phen {

struct CompiledStream {
    Plan plan;
    std::map<std::string, InputView> views;      // by the input's name
    std::vector<CompiledExpression> expressions; // by handle
    std::vector<Constant> constants;             // what the plan's values stand for

    // The SQL that the plan uses, as written and as resolved.
    FiledResolutions resolved_sql;

    // What it was compiled from: a hash of all that it took from the catalogue, and the parameters.
    Fingerprint basis = 0;
    std::map<std::string, Parameter> parameters;

    // For each division, until the stream's stored state has been converted.
    std::vector<std::vector<Format1::Node>> format1_layouts;

    std::optional<Format1> format1(const Division& division) const;
    const InputView& view(std::size_t input) const { return views.at(plan.phenomena[input].name()); }
};

// Call these while acting as the stream's owner.
CompiledStream compile_stream(Stream& stream);
// Leaves out what is suspended.
CompiledStream compile_for_run(Stream& stream);
// Whether compile_for_run() would give the same again, if no database object has changed.
bool has_same_basis(Stream& stream, const CompiledStream& compiled);
// `amendment` is the text of those statements that are not yet the stream's.
CompiledStream compile_stream(Stream& stream, std::vector<Statement> statements,
                              const std::string* amendment);

// Lays the plan out again for one definition. It comes before anything is run.
PartOperands narrow_to(const Stream& stream, CompiledStream& compiled, std::size_t definition);

// Whether the table holds what the definition now gives, as far as the stream has run.
bool is_up_to_date(Stream& stream, const CompiledStream& compiled, const Division& division,
                   const Output& output);

// The inputs with time that are read, as places in the plan.
std::vector<std::size_t> inputs_of(const Division& division);
std::vector<std::size_t> inputs_of(const Plan& plan);

} // namespace phen

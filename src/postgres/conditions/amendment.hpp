// Compiles a stream as it would be with some statements added or replaced. phen_define and phen_preview share
// this, so they give the same errors and warnings.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"

namespace phen {

// Is shown each given statement, and the one that it replaces or null, before anything is compiled.
using Preparation = std::function<void(const Statement&, const Statement*)>;

CompiledStream compile_amended(Stream& stream, std::vector<Statement> given, const Preparation& prepare);

// Reports the plan's warnings about the text that `place` is in.
void warn_about(const Plan& plan, const Extent& place);

} // namespace phen

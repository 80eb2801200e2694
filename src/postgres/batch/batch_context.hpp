// What it takes to run a compiled stream for one batch. All that it has interned or read goes when it does.
#pragma once

#include "engine/query.hpp"

#include "postgres/conditions/solver.hpp"

namespace phen {

// Make and use it while acting as the stream's owner. After an error it is unfit for use, but `compiled` is
// not.
struct BatchContext {
    BatchContext(Stream& stored, const CompiledStream& definitions)
        : stream(stored), compiled(definitions), plan(compiled.plan), dictionary(compiled.constants),
          expressions(compiled.expressions), static_inputs(compiled, dictionary),
          faults(plan, dictionary, stream.on_error),
          solver(plan, dictionary, expressions, static_inputs, faults) {}

    Engine engine(const Division& division) { return {plan, division, solver}; }

    Stream& stream;
    const CompiledStream& compiled;
    const Plan& plan;
    ScopedContext memory;
    Dictionary dictionary;
    ReadyExpressions expressions;
    StaticInputs static_inputs;
    Faults faults;
    Solver solver;
};

} // namespace phen

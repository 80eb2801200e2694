// A stream's static inputs and their indexes, each read when it is first needed. They hold the dictionary's
// numbers, so they are good for as long as it is.
#pragma once

#include "postgres/conditions/compiled_stream.hpp"
#include "postgres/conditions/static_index.hpp"

namespace phen {

// A condition for SQL that an input's column holds one of the values.
std::string is_among(const InputView& view, std::size_t column, std::span<const Value> values,
                     Dictionary& dictionary, Filter& rows);

// Needs the memory context that was current when it was made. An atom is known by its address, so it must be
// the plan's own.
class StaticInputs {
public:
    StaticInputs(const CompiledStream& stream, Dictionary& values) : compiled(stream), dictionary(values) {}

    StaticIndex& index_for(const Atom& atom);

    // Before the input is first needed: has it stand for an empty table, which the caller may fill.
    StaticTable& replace(std::size_t input);

private:
    friend class FocusedInputs;

    const CompiledStream& compiled;
    Dictionary& dictionary;
    MemoryContext home = CurrentMemoryContext;
    std::map<std::size_t, StaticTable> tables; // by input
    std::unordered_map<const Atom*, StaticIndex> indexes;
};

// The static inputs as some entities see them. An input that has the entity as an argument is read only for
// those, so a few vessels' new reports do not cost the reading of a table of all vessels.
class FocusedInputs {
public:
    FocusedInputs(StaticInputs& all, const Division& home, std::span<const Value> chosen)
        : whole(all), division(home), entities(chosen.begin(), chosen.end()) {}

    // The atom is in a condition of the node, which is in the division.
    StaticIndex& index_for(const PlanNode& node, const Atom& atom);

private:
    StaticInputs& whole;
    const Division& division;
    std::vector<Value> entities;
    std::map<std::pair<std::size_t, std::size_t>, StaticTable> tables; // by input and column
    std::unordered_map<const Atom*, StaticIndex> indexes;
};

} // namespace phen

// A stream's definitions, checked and laid out for the engine.
#pragma once

#include "language/diagnostic.hpp"
#include "language/expression.hpp"

namespace phen {

// Names a node by what it computes, so that stored state survives changes to other definitions.
using Fingerprint = std::uint64_t;

struct Column {
    std::string name;
    ValueType type;
};

// An input or a definition.
struct Phenomenon {
    Statement statement;
    int level = 0;
    std::vector<std::size_t> depends_on;
    std::vector<Column> columns;

    // Definitions only. The head's variables come first.
    std::vector<VariableInfo> variables;
    Expression body;

    // Of an input or a definition with a table: the column that divides it among entities, if one does.
    std::optional<std::size_t> entity_column;

    const std::string& name() const { return statement.name.text; }
    Kind kind() const { return statement.kind; }
    bool is_input() const { return statement.is_input(); }
    bool has_time() const { return kind() != Kind::static_input && kind() != Kind::parameters; }
    bool has_table() const { return !is_input() && !statement.hidden; }
};

struct Operand {
    std::size_t node = 0;
    std::vector<Argument> arguments; // one for each of that node's columns
};

// How a node carries its work from one query to the next.
enum class Method : std::uint8_t {
    leaf,      // gets its spans from input rows, or from the clock
    pointwise, // what holds at a time depends on its operands at that time alone
    fold,      // makes a state from instants, and remembers the last that mattered
    selection, // passes whole spans on, or drops them
    relation,
    replay, // has no bound on what can matter, so it keeps all its operands
};

// A part of a formula that gives values to all its own variables, and so can be evaluated alone.
struct PlanNode {
    Method method = Method::leaf;
    Expression expression;
    std::vector<Operand> operands;
    std::size_t definition = 0; // whose variables it uses
    std::vector<Variable> columns;
    Fingerprint fingerprint = 0;

    // Its instants come from input rows, with no state in between, so there may be one for each row.
    bool dense = false;
    // Its past cannot be worked out from other nodes' past, so the history holds it.
    bool recorded = false;

    Kind kind() const { return expression.kind; }
};

// A definition's table, and the node that fills it.
struct Output {
    std::size_t phenomenon = 0;
    std::size_t node = 0;
    std::vector<std::size_t> columns; // for each head variable, its column in the node
    Fingerprint fingerprint = 0;
};

// Nodes that are evaluated together, for one entity at a time. The division with no name holds the
// definitions that no variable divides, and has a single entity: the whole stream.
struct Division {
    std::string name;
    std::optional<ValueType> entity_type;
    std::vector<PlanNode> nodes; // operands before their parents
    std::vector<Output> outputs;
};

struct Plan {
    std::vector<Phenomenon> phenomena; // by level
    std::vector<Division> divisions;
    std::vector<Diagnostic> warnings;

    const std::vector<VariableInfo>& variables_of(const PlanNode& node) const {
        return phenomena[node.definition].variables;
    }
};

// The input atom of a leaf, or null for the clock's ticks.
inline const Atom* leaf_atom(const PlanNode& leaf) {
    const Expression& source = leaf.expression.parts.empty() ? leaf.expression : leaf.expression.parts[0];
    return source.op == Operator::atom ? &source.atom : nullptr;
}

} // namespace phen

// A stream's definitions, checked and laid out for the engine.
#pragma once

#include "language/diagnostic.hpp"
#include "language/expression.hpp"
#include "language/hash.hpp"

#include <algorithm>
#include <map>

namespace phen {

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
    StatementNumber number() const { return statement.number; }
    bool is_input() const { return statement.is_input(); }
    bool has_time() const { return kind() != Kind::static_input && kind() != Kind::parameters; }
    bool has_table() const { return !is_input() && !statement.hidden; }
};

struct Operand {
    std::size_t node = 0;
    std::vector<Argument> arguments; // one for each of that node's columns
    // The definition that the text names here, if it names one.
    std::optional<std::size_t> definition;
    // The node's columns in an order that outlasts a change to that definition's text.
    std::vector<std::size_t> stored_order;
};

// How a node carries its work from one query to the next.
enum class Method : std::uint8_t {
    leaf,      // gets its spans from input rows, or from the clock
    pointwise, // what holds at a time depends on its operands at that time alone
    selection, // passes whole spans on, or drops them
    own,       // its operator carries state, and has rules for that
    seam,      // joins a state's new text to what its old text had open at the horizon
    replay,    // has no bound on what can matter, so it keeps all its operands
};

// Where a definition starts that was added, or whose text changed, when there was a horizon.
struct Beginning {
    Time at = distant_past;
    // It holds where something else does not, which looks back at rows from before then. So it knows nothing
    // until an entity's next row, or until this time if that is sooner.
    Time blind_until = distant_past;

    friend bool operator==(const Beginning&, const Beginning&) = default;
};

// By the names of the division and the definition.
using Beginnings = std::map<std::pair<std::string, std::string>, Beginning>;

// The columns that have been dividing the inputs among entities. Stored state is filed by them, so each is
// chosen again if it still divides a definition.
struct EntityColumns {
    std::map<std::string, std::size_t> by_input;
    bool is_binding = false; // or even if not, since some definitions are left out for now
};

// A part of a formula that gives values to all its own variables, and so can be evaluated alone.
struct PlanNode {
    Method method = Method::leaf;
    Expression expression;
    std::vector<Operand> operands;
    std::size_t definition = 0; // whose variables it uses
    std::vector<Variable> columns;
    std::optional<std::size_t> entity_column;
    Fingerprint identity = 0; // see fingerprint.hpp
    Fingerprint fingerprint = 0;
    Beginning beginning; // of the definition, if this node is there to cut off what came before

    // Of a leaf: the columns whose values may go beside its spans, as engine/samples.hpp explains.
    std::vector<std::size_t> sampled;

    // In discrete time, each complement in it reaches one tick beyond its right operand.
    Duration reach = 0;
    // Its instants come from input rows, with no state in between, so there may be one for each row.
    bool dense = false;
    // The history holds its results. A dense node's are read again instead, unless a parent needs them whole.
    bool recorded = false;

    // The entity is its only variable, and its operator has no condition and reads nothing but bare operands.
    bool has_one_key = false;

    Kind kind() const { return expression.kind; }
    bool has_beginning() const { return beginning.at != distant_past; }
};

// A definition, and the node that gives its results.
struct Output {
    std::size_t phenomenon = 0;
    std::size_t node = 0;
    std::vector<std::size_t> columns;   // for each head variable, its column in the node
    std::vector<std::size_t> own_nodes; // those that its own text became
    std::size_t place = 0;              // among the division's definitions
    bool fills_table = false;
    Fingerprint label = 0;   // a hash of its head, under which its results outlast its text
    Fingerprint wording = 0; // of its head and text, whatever the division
    Fingerprint identity = 0;
    Fingerprint fingerprint = 0;
};

// Nodes that are evaluated together, for one entity at a time. The division with no name holds the
// definitions that no variable divides, and has a single entity: the whole stream.
struct Division {
    std::string name;
    std::optional<ValueType> entity_type;
    std::vector<PlanNode> nodes;     // operands before their parents
    std::vector<Output> outputs;     // the definitions whose tables it fills
    std::vector<Output> definitions; // those, and all that they use
    Duration total_reach = 0;        // of all its nodes
};

struct Plan {
    std::vector<Phenomenon> phenomena; // by level
    std::vector<Division> divisions;
    std::vector<Diagnostic> warnings;

    const std::vector<VariableInfo>& variables_of(const PlanNode& node) const {
        return phenomena[node.definition].variables;
    }
};

// Of a form of `with`: its first operand's variables, but for those of its items.
inline std::vector<Variable> grouping_variables(const PlanNode& form) {
    std::vector<Variable> variables;
    const Operand& operand = form.operands[0];
    for (const std::size_t column : operand.stored_order)
        if (const Variable variable = operand.arguments[column].variable.value_or(0);
            std::ranges::count(form.expression.items, variable) == 0)
            variables.push_back(variable);
    return variables;
}

// The input atom of a leaf, or null for the clock's ticks.
inline const Atom* leaf_atom(const PlanNode& leaf) {
    const Expression& source = leaf.expression.parts.empty() ? leaf.expression : leaf.expression.parts[0];
    return source.op == Operator::atom ? &source.atom : nullptr;
}

} // namespace phen

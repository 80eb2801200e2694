#include "language/fingerprint.hpp"

#include <map>

namespace phen {
namespace {

// 64-bit FNV-1a, which is the same on every platform.
class Hash {
public:
    template <typename Number>
    void add_number(Number number) {
        for (int shift = 0; shift < 64; shift += 8)
            add_byte(static_cast<std::uint8_t>(static_cast<std::uint64_t>(number) >> shift));
    }

    void add_text(std::string_view text) {
        add_number(text.size());
        for (const char c : text)
            add_byte(static_cast<std::uint8_t>(c));
    }

    Fingerprint value() const { return state; }

private:
    void add_byte(std::uint8_t byte) { state = (state ^ byte) * 0x100000001b3U; }

    Fingerprint state = 0xcbf29ce484222325U;
};

class NodeHash : public Hash {
public:
    NodeHash(const PlanNode& hashed, const Division& home, const Plan& whole, Resolver& database)
        : node(hashed), division(home), plan(whole), resolver(database) {
        add_text(division.name);
        add(node.expression);
        for (const Variable column : node.columns)
            add_variable(column);
    }

private:
    // Numbers variables in the order they are met.
    void add_variable(Variable variable) {
        const auto [entry, is_new] = numbers.emplace(variable, numbers.size());
        add_number(entry->second);
        if (is_new)
            add_text(resolver.family_name(plan.variables_of(node)[variable].type));
    }

    void add(const Argument& argument) {
        add_number(argument.variable ? 1 : argument.constant != no_value ? 2 : 0);
        if (argument.variable)
            add_variable(*argument.variable);
        add_text(argument.constant_text);
    }

    void add(const Atom& atom) {
        const Phenomenon& input = plan.phenomena[atom.phenomenon];
        add_text(input.name());
        add_number(fingerprint_of_input(input.statement));
        if (division.entity_type && input.entity_column)
            add_text(input.columns[*input.entity_column].name);
        for (std::size_t i = 0; i < atom.arguments.size(); ++i)
            if (atom.arguments[i].variable || atom.arguments[i].constant != no_value) {
                add_text(input.columns[i].name);
                add(atom.arguments[i]);
            }
    }

    void add(const Condition& condition) {
        add_number(condition.test);
        add_text(condition.sql.signature);
        for (const Variable input : condition.sql.inputs)
            add_variable(input);
        if (condition.test == Test::assignment || condition.test == Test::membership)
            add_variable(condition.target);
        if (condition.test == Test::lookup)
            add(condition.atom);
        add_number(condition.parts.size());
        for (const Condition& part : condition.parts)
            add(part);
    }

    void add(const Expression& expression) {
        add_number(expression.op);
        add_number(expression.kind);
        add_number(expression.duration);
        add_number(expression.relation);
        add_number(expression.gap_test);
        add_number(expression.length_test);
        if (expression.op == Operator::atom)
            add(expression.atom);
        if (expression.op == Operator::operand) {
            const Operand& operand = node.operands[expression.operand];
            add_number(division.nodes[operand.node].fingerprint);
            for (const Argument& argument : operand.arguments)
                add(argument);
        }
        for (const Expression& part : expression.parts)
            add(part);
        for (const PreviousValue& value : expression.previous) {
            add_variable(value.current);
            add_variable(value.earlier);
        }
        if (expression.condition)
            add(*expression.condition);
    }

    const PlanNode& node;
    const Division& division;
    const Plan& plan;
    Resolver& resolver;
    std::map<Variable, std::size_t> numbers;
};

} // namespace

Fingerprint fingerprint_of(const PlanNode& node, const Division& division, const Plan& plan,
                           Resolver& resolver) {
    return NodeHash(node, division, plan, resolver).value();
}

Fingerprint fingerprint_of(const Output& output, const Division& division) {
    Hash hash;
    hash.add_number(division.nodes[output.node].fingerprint);
    for (const std::size_t column : output.columns)
        hash.add_number(column);
    return hash.value();
}

Fingerprint fingerprint_of_input(const Statement& input) {
    Hash hash;
    hash.add_number(input.kind);
    if (input.source) {
        for (const Name& name : input.source->relation)
            hash.add_text(name.text);
        for (const auto* column : {&input.source->start, &input.source->end, &input.source->range})
            hash.add_text(column->has_value() ? (*column)->text : "");
    }
    return hash.value();
}

} // namespace phen

#include "language/fingerprint.hpp"

#include "algebra/relations.hpp"
#include "language/measures.hpp"
#include "language/operator_traits.hpp"

#include <array>
#include <map>

namespace phen {
namespace {

constexpr std::array test_names{"sql", "is", "is any", "lookup", "all", "any", "none"};
constexpr std::array gap_test_names{"<@", "=@", ">=@"};
constexpr std::array length_test_names{"less", "equal", "greater"};

template <typename Names, typename Enum>
std::string_view name_in(const Names& names, Enum member) {
    return names.at(static_cast<std::size_t>(member));
}

class Hashes {
public:
    Hashes(const std::vector<VariableInfo>& own, const Division& home, const Plan& whole, Resolver& database)
        : variables(own), division(home), plan(whole), resolver(database) {}

    void add(const Expression& expression, const std::vector<Operand>& operands) {
        add_text(traits_of(expression.op).name);
        add_text(kind_name(expression.kind));
        add_value(std::to_string(expression.duration), expression.duration_parameter);
        if (expression.op == Operator::relation)
            add_text(relation_name(expression.relation));
        if (expression.op == Operator::iteration)
            add_text(name_in(gap_test_names, expression.gap_test));
        if (expression.op == Operator::filter)
            add_text(name_in(length_test_names, expression.length_test));
        if (expression.op == Operator::atom)
            add(expression.atom);
        if (expression.op == Operator::operand)
            add(operands[expression.operand]);
        for (const Expression& part : expression.parts)
            add(part, operands);
        for (const PreviousValue& value : expression.previous) {
            add_variable(value.current);
            add_variable(value.earlier);
        }
        for (const Measure& measure : expression.measures) {
            add_text(name_of(measure.kind));
            add_variable(measure.result);
            if (measure.variable)
                add_variable(*measure.variable);
            if (measure.term)
                add(*measure.term);
        }
        if (expression.condition)
            add(*expression.condition);
    }

    void add(const Operand& operand) {
        const PlanNode& source = division.nodes[operand.node];
        if (operand.definition)
            add_text(plan.phenomena[*operand.definition].name());
        else
            identity.add_number(source.identity);
        add_text(kind_name(source.kind()));
        fingerprint.add_number(source.fingerprint);
        for (const std::size_t column : operand.stored_order) {
            fingerprint.add_number(column);
            identity.add_text(resolver.encoding(plan.variables_of(source)[source.columns[column]].type));
            add(operand.arguments[column]);
        }
    }

    // Numbers variables in the order they are met.
    void add_variable(Variable variable) {
        const auto [entry, is_new] = numbers.emplace(variable, numbers.size());
        add_number(entry->second);
        if (is_new)
            add_text(resolver.encoding(variables[variable].type));
    }

    void add_number(std::uint64_t number) {
        identity.add_number(number);
        fingerprint.add_number(number);
    }

    Hash identity;
    Hash fingerprint;

private:
    void add_text(std::string_view text) {
        identity.add_text(text);
        fingerprint.add_text(text);
    }

    void add_value(std::string_view value, const std::string& parameter) {
        identity.add_text(parameter).add_text(parameter.empty() ? value : "");
        fingerprint.add_text(value);
    }

    void add(const Argument& argument) {
        add_number(argument.variable ? 1 : argument.constant != no_value ? 2 : 0);
        if (argument.variable)
            add_variable(*argument.variable);
        add_value(argument.constant_text, argument.parameter);
    }

    void add(const Atom& atom) {
        const Phenomenon& input = plan.phenomena[atom.phenomenon];
        add_text(input.name());
        fingerprint.add_number(fingerprint_of_input(input.statement));
        for (std::size_t i = 0; i < atom.arguments.size(); ++i)
            if (atom.arguments[i].variable || atom.arguments[i].constant != no_value) {
                add_text(input.columns[i].name);
                if (const auto& source = input.statement.source;
                    source && source->columns[i].text != input.columns[i].name)
                    fingerprint.add_text(source->columns[i].text);
                add(atom.arguments[i]);
            }
    }

    void add(const SqlExpression& sql) {
        identity.add_text(sql.wording);
        fingerprint.add_text(sql.signature);
        for (const Variable input : sql.inputs)
            add_variable(input);
    }

    void add(const Condition& condition) {
        add_text(name_in(test_names, condition.test));
        add(condition.sql);
        if (condition.test == Test::assignment || condition.test == Test::membership)
            add_variable(condition.target);
        if (condition.test == Test::lookup)
            add(condition.atom);
        add_number(condition.parts.size());
        for (const Condition& part : condition.parts)
            add(part);
    }

    const std::vector<VariableInfo>& variables;
    const Division& division;
    const Plan& plan;
    Resolver& resolver;
    std::map<Variable, std::size_t> numbers;
};

} // namespace

void identify(PlanNode& node, const Division& division, const Plan& plan, Resolver& resolver) {
    Hashes hashes(plan.variables_of(node), division, plan, resolver);
    hashes.add(node.expression, node.operands);
    for (const Variable column : node.columns)
        hashes.add_variable(column);
    for (const std::size_t column : node.sampled)
        hashes.add_number(column);
    // Under another entity, the same results would be in other entities' memory.
    hashes.add_number(node.entity_column.value_or(node.columns.size()));
    node.identity = hashes.identity.value();
    node.fingerprint = hashes.fingerprint.value();
}

void identify(Output& output, const Operand& body, const Division& division, const Plan& plan,
              Resolver& resolver) {
    const Phenomenon& definition = plan.phenomena[output.phenomenon];
    Hash head;
    head.add_text(definition.name()).add_text(kind_name(definition.kind()));
    for (const Column& column : definition.columns)
        head.add_text(column.name).add_text(resolver.encoding(column.type));
    const auto entity =
        std::ranges::find(output.columns, division.nodes[body.node].entity_column.value_or(max_variables));
    output.label = head.value() + static_cast<std::size_t>(entity - output.columns.begin());

    Hashes hashes(definition.variables, division, plan, resolver);
    hashes.add_number(output.label);
    for (Variable variable = 0; variable < definition.columns.size(); ++variable)
        hashes.add_variable(variable);
    hashes.add(body);
    output.identity = hashes.identity.value();
    output.fingerprint = hashes.fingerprint.value();

    Hashes text(definition.variables, division, plan, resolver);
    for (Variable variable = 0; variable < definition.columns.size(); ++variable) {
        text.identity.add_text(definition.columns[variable].name);
        text.add_variable(variable);
    }
    text.add(definition.body, {});
    output.wording = text.identity.value();
}

// A label is a hash of the head, plus the place of the entity in it.
bool have_same_head(Fingerprint first, Fingerprint second) {
    return std::min(first - second, second - first) <= max_variables;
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

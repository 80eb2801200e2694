#include "language/lowering.hpp"

#include "algebra/interrupt.hpp"
#include "language/fingerprint.hpp"
#include "language/names.hpp"

#include <algorithm>

namespace phen {
namespace {

bool is_closed(const Expression& expression) {
    return expression.scope.needs().none();
}

bool is_fold(Operator op) {
    return op == Operator::maximal_range || op == Operator::minimal_range || op == Operator::iteration;
}

// Whether the result at one time can depend on operands at much earlier times.
bool looks_back(const Expression& expression) {
    return is_fold(expression.op) || expression.op == Operator::filter || expression.op == Operator::relation;
}

Method method_of(const Expression& root) {
    const bool takes_whole_spans = root.kind == Kind::dynamic || root.op == Operator::filter;
    bool unbounded = false;
    for (const Expression& part : root.parts)
        for_each_part(part, [&](const Expression& inner) {
            unbounded |= looks_back(inner) || (takes_whole_spans && inner.op != Operator::operand);
        });
    if (unbounded)
        return Method::replay;
    if (root.op == Operator::relation)
        return Method::relation;
    if (takes_whole_spans)
        return Method::selection;
    return is_fold(root.op) ? Method::fold : Method::pointwise;
}

std::vector<Argument> as_arguments(const std::vector<Variable>& variables) {
    std::vector<Argument> arguments(variables.size());
    for (std::size_t i = 0; i < variables.size(); ++i)
        arguments[i].variable = variables[i];
    return arguments;
}

// An expression that stands for the node's next operand, and has the variables of `like`.
Expression refer_to(PlanNode& node, Operand operand, const Expression& like) {
    Expression reference;
    reference.op = Operator::operand;
    reference.kind = like.kind;
    reference.extent = like.extent;
    reference.scope = {like.scope.free, like.scope.free, like.scope.free};
    reference.operand = node.operands.size();
    node.operands.push_back(std::move(operand));
    return reference;
}

// A part that takes values from beside it stays in its parent's node.
template <typename OperandOf>
Expression with_operands(PlanNode& node, const Expression& expression, const OperandOf& operand_of) {
    Expression result = expression;
    for (std::size_t i = 0; i < result.parts.size(); ++i) {
        const Expression& part = expression.parts[i];
        result.parts[i] =
            is_closed(part) ? refer_to(node, operand_of(part), part) : with_operands(node, part, operand_of);
    }
    return result;
}

// The free variables in the order they are met, so that their names and numbers play no part.
std::vector<Variable> columns_of(const PlanNode& node) {
    std::vector<Variable> columns;
    VariableSet wanted = node.expression.scope.free;
    const auto meet = [&](Variable variable) {
        if (wanted[variable])
            columns.push_back(variable);
        wanted.reset(variable);
    };
    const auto meet_all = [&](const std::vector<Argument>& arguments) {
        for (const Argument& argument : arguments)
            if (argument.variable)
                meet(*argument.variable);
    };
    for (const Operand& operand : node.operands)
        meet_all(operand.arguments);
    for_each_part(node.expression, [&](const Expression& part) { meet_all(part.atom.arguments); });
    for_each_part(node.expression, [&](const Expression& part) {
        if (part.condition)
            for_each_part(*part.condition, [&](const Condition& condition) {
                meet_all(condition.atom.arguments);
                if (condition.test == Test::assignment || condition.test == Test::membership)
                    meet(condition.target);
            });
    });
    return columns;
}

class Lowering {
public:
    Lowering(Division& target, Plan& whole, Resolver& database)
        : division(target), plan(whole), resolver(database) {}

    const Operand& add_definition(std::size_t index) {
        definition = index;
        return lower_part(plan.phenomena[index].body);
    }

    PartOperands parts;

private:
    bool is_input_atom(const Expression& expression) const {
        return expression.op == Operator::atom && plan.phenomena[expression.atom.phenomenon].is_input();
    }

    const Operand& lower_part(const Expression& part) { return parts[&part] = lower_closed(part); }

    Operand lower_closed(const Expression& expression) {
        poll_interrupts();
        PlanNode node;
        if (expression.op == Operator::ticks || is_input_atom(expression) ||
            (expression.op == Operator::guard && is_input_atom(expression.parts[0]))) {
            node.expression = expression;
            return add(std::move(node));
        }
        if (expression.op == Operator::atom)
            return narrowed(operand_for(expression.atom), expression);

        node.expression = with_operands(node, expression, [&](auto& part) { return lower_part(part); });
        node.method = method_of(node.expression);
        if (node.method == Method::replay)
            warn_of_replay(expression);
        if (!looks_back(expression))
            return add(std::move(node));

        // Such a node remembers things for each value of its local variables, so they must be columns.
        node.expression.scope.free |= expression.locals;
        node.expression.locals.reset();
        return narrowed(add(std::move(node)), expression);
    }

    Operand operand_for(const Atom& atom) const {
        Operand operand = parts.at(&plan.phenomena[atom.phenomenon].body);
        for (Argument& argument : operand.arguments)
            argument = atom.arguments[argument.variable.value_or(0)];
        return operand;
    }

    // Adds a node that selects and merges, unless the operand already has just the expression's variables.
    Operand narrowed(Operand operand, const Expression& expression) {
        if (operand.arguments.size() == expression.scope.free.count())
            return operand;
        PlanNode node;
        node.expression = refer_to(node, std::move(operand), expression);
        node.expression.scope = expression.scope;
        node.expression.locals = expression.locals;
        node.method = method_of(node.expression);
        return add(std::move(node));
    }

    Operand add(PlanNode node) {
        node.definition = definition;
        node.columns = columns_of(node);
        node.fingerprint = fingerprint_of(node, division, plan, resolver);
        const auto [entry, is_new] = known.emplace(node.fingerprint, division.nodes.size());
        Operand operand{entry->second, as_arguments(node.columns)};
        if (is_new) {
            plan_history(node);
            division.nodes.push_back(std::move(node));
        }
        return operand;
    }

    void plan_history(PlanNode& node) {
        if (node.method == Method::leaf) {
            node.dense = node.kind() == Kind::event;
            node.recorded = !node.dense;
        }
        // Only its history can tell how far back a change to such a node reaches.
        if (node.method == Method::fold)
            node.recorded = node.expression.op == Operator::minimal_range ||
                            node.expression.gap_test == GapTest::at_least;
        for (const Operand& operand : node.operands) {
            PlanNode& source = division.nodes[operand.node];
            if (!source.dense)
                continue;
            if (node.method == Method::pointwise)
                node.dense = true;
            else if (node.method == Method::fold)
                node.recorded = true;
            else
                source.recorded = true;
        }
    }

    void warn_of_replay(const Expression& expression) {
        plan.warnings.push_back(
            {expression.extent,
             quoted(plan.phenomena[definition].name()) + " must keep all its past in working memory",
             "A part of this formula spans time, and takes a variable's values from outside itself. Give the "
             "variable its values inside that part, and the window will apply."});
    }

    Division& division;
    Plan& plan;
    Resolver& resolver;
    std::size_t definition = 0;
    std::map<Fingerprint, std::size_t> known;
};

} // namespace

PartOperands lower(Division& division, const std::vector<std::size_t>& definitions, Plan& plan,
                   Resolver& resolver) {
    std::vector<bool> needed(plan.phenomena.size());
    for (const std::size_t index : definitions)
        needed[index] = true;
    for (std::size_t index = needed.size(); index-- > 0;)
        for (const std::size_t used : plan.phenomena[index].depends_on)
            needed[used] = needed[used] || needed[index];

    Lowering lowering(division, plan, resolver);
    for (std::size_t index = 0; index < needed.size(); ++index) {
        if (!needed[index] || plan.phenomena[index].is_input())
            continue;
        const Operand& root = lowering.add_definition(index);
        if (std::ranges::find(definitions, index) == definitions.end())
            continue;
        Output output{index, root.node, std::vector<std::size_t>(root.arguments.size()), 0};
        for (std::size_t column = 0; column < root.arguments.size(); ++column)
            output.columns[root.arguments[column].variable.value_or(0)] = column;
        output.fingerprint = fingerprint_of(output, division);
        division.outputs.push_back(std::move(output));
    }
    return std::move(lowering.parts);
}

PlanNode node_for_part(const Expression& part, std::size_t definition, const PartOperands& operands) {
    PlanNode node;
    node.definition = definition;
    node.expression = with_operands(node, part, [&](const Expression& inner) { return operands.at(&inner); });
    return node;
}

} // namespace phen

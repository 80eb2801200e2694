#include "language/lowering.hpp"

#include "algebra/interrupt.hpp"
#include "language/fingerprint.hpp"
#include "language/levels.hpp"
#include "language/names.hpp"
#include "language/operator_traits.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace phen {
namespace {

bool is_closed(const Expression& expression) {
    return expression.scope.needs().none();
}

bool looks_back(const Expression& expression) {
    return traits_of(expression.op).outlook != Outlook::instant;
}

bool takes_whole_spans(const Expression& root) {
    const Outlook outlook = traits_of(root.op).outlook;
    return outlook == Outlook::whole_spans || (root.kind == Kind::dynamic && outlook == Outlook::instant);
}

// The others can carry on with parts that borrow a variable, if those look no further than an instant.
bool needs_bare_operands(const Expression& root) {
    return takes_whole_spans(root) || (looks_back(root) && traits_of(root.op).has_items);
}

Method method_of(const Expression& root) {
    bool unbounded = false;
    for (const Expression& part : root.parts)
        for_each_part(part, [&](const Expression& inner) {
            const bool is_operand = inner.op == Operator::operand;
            unbounded |= looks_back(inner) ||
                         (!is_operand && (needs_bare_operands(root) || inner.kind == Kind::dynamic));
        });
    if (unbounded)
        return Method::replay;
    if (looks_back(root))
        return Method::own;
    return takes_whole_spans(root) ? Method::selection : Method::pointwise;
}

Duration complement_reach(const Expression& expression) {
    Duration reach = 0;
    for_each_part(expression, [&](const Expression& part) {
        if (part.op == Operator::complement)
            reach = later_by(reach, part.duration);
    });
    return reach;
}

bool has_one_key(const PlanNode& node) {
    const Expression& root = node.expression;
    const auto is_bare = [](const Expression& part) {
        return part.op == Operator::operand && part.locals.none();
    };
    return node.entity_column && node.columns.size() == 1 && root.locals.none() && !root.condition &&
           std::ranges::all_of(root.parts, is_bare);
}

Operand operand_of_node(std::size_t node, const std::vector<Variable>& columns) {
    Operand operand{
        node, std::vector<Argument>(columns.size()), {}, std::vector<std::size_t>(columns.size())};
    for (std::size_t i = 0; i < columns.size(); ++i)
        operand.arguments[i].variable = columns[i];
    std::iota(operand.stored_order.begin(), operand.stored_order.end(), 0);
    return operand;
}

// For each head variable, its column in the node that a definition's body became.
std::vector<std::size_t> head_columns(const Operand& body) {
    std::vector<std::size_t> columns(body.arguments.size());
    for (std::size_t column = 0; column < columns.size(); ++column)
        columns[body.arguments[column].variable.value_or(0)] = column;
    return columns;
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

class Lowering {
public:
    Lowering(Division& target, Plan& whole, Resolver& database)
        : division(target), plan(whole), resolver(database) {}

    Output add_definition(std::size_t index, Beginning beginning) {
        definition = index;
        const Expression& body = plan.phenomena[index].body;
        Operand root = lower_part(body);
        Output output{index, root.node, head_columns(root), {}};
        identify(output, root, division, plan, resolver);
        if (beginning.at != distant_past) {
            root = parts[&body] = add_seam(std::move(root), output, beginning);
            output.node = root.node;
            output.columns = head_columns(root);
            output.fingerprint = division.nodes[root.node].fingerprint;
        }
        output.own_nodes = std::exchange(own_nodes, {});
        return output;
    }

    PartOperands parts;

private:
    bool is_input_atom(const Expression& expression) const {
        return expression.op == Operator::atom && plan.phenomena[expression.atom.phenomenon].is_input();
    }

    const Operand& lower_part(const Expression& part) { return parts[&part] = lower_closed(part); }

    bool reads_input(const Expression& expression) const {
        return is_input_atom(expression) ||
               (expression.op == Operator::guard && is_input_atom(expression.parts[0]));
    }

    // A leaf of the form's own, whose values need not be interned.
    bool is_sampled(const Expression& part, const Expression& form) const {
        return &part == form.parts.data() && !form.items.empty() && part.kind == Kind::event &&
               reads_input(part) && is_closed(form) && std::ranges::all_of(form.parts, is_closed);
    }

    const Operand& lower_sampled(const Expression& part, const Expression& form) {
        PlanNode leaf;
        leaf.expression = part;
        const std::vector<Variable> columns = columns_of(part, {});
        for (const Variable item : form.items)
            leaf.sampled.push_back(
                static_cast<std::size_t>(std::ranges::find(columns, item) - columns.begin()));
        return parts[&part] = add(std::move(leaf));
    }

    Operand lower_closed(const Expression& expression) {
        poll_interrupts();
        PlanNode node;
        if (expression.op == Operator::ticks || reads_input(expression)) {
            node.expression = expression;
            return add(std::move(node));
        }
        if (expression.op == Operator::atom)
            return narrowed(operand_for(expression.atom), expression);

        node.expression = with_operands(node, expression, [&](const Expression& part) {
            return is_sampled(part, expression) ? lower_sampled(part, expression) : lower_part(part);
        });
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
        operand.definition = atom.phenomenon;
        operand.stored_order = head_columns(operand);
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

    // A node that passes the body's results on from the definition's beginning. A state's also has an operand
    // for each event input beneath it, to see an entity's first row.
    Operand add_seam(Operand body, const Output& output, Beginning beginning) {
        const Phenomenon& phenomenon = plan.phenomena[definition];
        const std::optional<Variable> entity = entity_variable(body);
        PlanNode node;
        node.beginning = beginning;
        node.expression = refer_to(node, std::move(body), phenomenon.body);
        node.method = phenomenon.kind() == Kind::state ? Method::seam : method_of(node.expression);
        for (const std::size_t input : inputs_under(plan.phenomena, definition))
            if (node.method == Method::seam && plan.phenomena[input].kind() == Kind::event)
                node.operands.push_back(add_any_row_of(input, entity));

        node.definition = definition;
        node.columns.resize(phenomenon.columns.size());
        std::iota(node.columns.begin(), node.columns.end(), 0);
        node.entity_column = entity;
        node.identity = Hash().add_number(output.identity).add_number(beginning.at).value();
        node.fingerprint = Hash().add_number(output.fingerprint).add_number(node.identity).value();
        return share_or_append(std::move(node));
    }

    Operand add_any_row_of(std::size_t input, std::optional<Variable> entity) {
        const Phenomenon& source = plan.phenomena[input];
        PlanNode leaf;
        Expression& atom = leaf.expression;
        atom.extent = plan.phenomena[definition].body.extent;
        atom.atom = {input, std::vector<Argument>(source.columns.size())};
        if (entity && source.entity_column) {
            atom.atom.arguments[*source.entity_column].variable = entity;
            atom.scope.uses = atom.scope.gives = atom.scope.free.set(*entity);
        }
        return add(std::move(leaf));
    }

    std::optional<Variable> entity_variable(const Operand& operand) const {
        const std::optional<std::size_t> column = division.nodes[operand.node].entity_column;
        return column ? operand.arguments[*column].variable : std::nullopt;
    }

    std::optional<std::size_t> entity_column_of(const PlanNode& node) const {
        std::optional<Variable> entity;
        if (!node.operands.empty())
            entity = entity_variable(node.operands[0]);
        else if (const Atom* atom = leaf_atom(node); atom != nullptr && division.entity_type)
            if (const std::optional<std::size_t> column = plan.phenomena[atom->phenomenon].entity_column)
                entity = atom->arguments[*column].variable;
        const auto found = std::ranges::find(node.columns, entity.value_or(max_variables));
        return found == node.columns.end() ? std::nullopt : std::optional(found - node.columns.begin());
    }

    Operand add(PlanNode node) {
        node.definition = definition;
        node.columns = columns_of(node.expression, node.operands);
        node.entity_column = entity_column_of(node);
        identify(node, division, plan, resolver);
        return share_or_append(std::move(node));
    }

    Operand share_or_append(PlanNode node) {
        const auto [entry, is_new] = known.emplace(node.identity, division.nodes.size());
        Operand operand = operand_of_node(entry->second, node.columns);
        own_nodes.push_back(operand.node);
        if (is_new) {
            plan_history(node);
            node.has_one_key = has_one_key(node);
            node.reach = complement_reach(node.expression);
            division.total_reach = later_by(division.total_reach, node.reach);
            division.nodes.push_back(std::move(node));
        }
        return operand;
    }

    void plan_history(PlanNode& node) {
        node.dense = node.method == Method::leaf && node.kind() == Kind::event;
        for (const Operand& operand : node.operands) {
            PlanNode& source = division.nodes[operand.node];
            node.dense |= source.dense && node.method == Method::pointwise;
            source.recorded |= takes_whole_spans(node.expression);
        }
        node.recorded = !node.dense;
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
    std::vector<std::size_t> own_nodes; // of that definition
    std::map<Fingerprint, std::size_t> known;
};

} // namespace

std::vector<Variable> columns_of(const Expression& expression, const std::vector<Operand>& operands) {
    std::vector<Variable> columns;
    VariableSet wanted = expression.scope.free;
    const auto meet = [&](std::optional<Variable> variable) {
        if (variable && wanted[*variable]) {
            columns.push_back(*variable);
            wanted.reset(*variable);
        }
    };
    const auto meet_all = [&](const Atom& atom) {
        for (const Argument& argument : atom.arguments)
            meet(argument.variable);
    };
    for (const Operand& operand : operands)
        for (const std::size_t column : operand.stored_order)
            meet(operand.arguments[column].variable);
    for_each_part(expression, [&](const Expression& part) { meet_all(part.atom); });
    for_each_part(expression, [&](const Expression& part) {
        if (part.condition)
            for_each_part(*part.condition, [&](const Condition& condition) {
                meet_all(condition.atom);
                if (condition.test == Test::assignment || condition.test == Test::membership)
                    meet(condition.target);
            });
    });
    return columns;
}

PartOperands lower(Division& division, const std::vector<std::size_t>& definitions, Plan& plan,
                   Resolver& resolver, const Beginnings& beginnings) {
    const std::vector<bool> needed = used_by(plan.phenomena, definitions);
    Lowering lowering(division, plan, resolver);
    for (std::size_t index = 0; index < needed.size(); ++index) {
        if (!needed[index] || plan.phenomena[index].is_input())
            continue;
        const auto begun = beginnings.find({division.name, plan.phenomena[index].name()});
        Output output =
            lowering.add_definition(index, begun != beginnings.end() ? begun->second : Beginning());
        output.place = division.definitions.size();
        output.fills_table = std::ranges::find(definitions, index) != definitions.end();
        if (output.fills_table)
            division.outputs.push_back(output);
        division.definitions.push_back(std::move(output));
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

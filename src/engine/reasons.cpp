#include "engine/reasons.hpp"

#include "algebra/interrupt.hpp"
#include "engine/causes.hpp"
#include "engine/operators/operator.hpp"

#include <utility>

namespace phen {
namespace {

using Reasons = std::vector<Reason>;

std::vector<OperandTable> operands_of(const PlanNode& node, const Past& past) {
    std::vector<OperandTable> operands;
    for (const Operand& operand : node.operands)
        operands.emplace_back(past.tables[operand.node], operand.arguments);
    return operands;
}

// One operator, ready to say which spans of its operands gave one of its own.
class Operation {
public:
    Operation(const Engine& engine, const PartOperands& parts, const Past& past, const Reason& first)
        : node(node_for_part(*first.part, first.definition, parts)), operands(operands_of(node, past)),
          evaluator(node, first.binding.size(), operands, engine.conditions, past.now) {
        // witnesses() gives them their values.
        node.expression.scope.free |= std::exchange(node.expression.locals, {});
    }

    // Says whether it found operands for all of the span.
    bool explain(const Reason& reason, Reasons& found) {
        Reasons pieces{reason};
        bool is_whole = true;
        if (reason.part->locals.any()) {
            pieces = witnesses(reason);
            is_whole = keep_cover(pieces, reason.span, reason.part->kind);
        }
        for (const Reason& piece : pieces) {
            Causes causes(evaluator, node.expression, piece, found);
            if (!meaning_of(piece.part->op).explain(causes))
                is_whole = false;
            else if (!causes.still_holds())
                found.push_back(beneath(piece, Finding::doubtful));
        }
        return is_whole;
    }

private:
    Reasons witnesses(const Reason& reason) {
        Reasons all;
        for (const Binding& binding : evaluator.values_of(node.expression, reason.binding))
            for (const Span span : evaluator.evaluate(node.expression, binding).take())
                if (encloses(reason.span, span)) {
                    all.emplace_back(reason).binding = binding;
                    all.back().span = span;
                }
        return all;
    }

    PlanNode node;
    std::vector<OperandTable> operands;
    Evaluator evaluator;
};

class Inquiry {
public:
    Inquiry(const Engine& context, const PartOperands& lowered, const Past& evaluated)
        : engine(context), parts(lowered), past(evaluated) {}

    Reason of_body(std::size_t definition, int depth, Span span) const {
        const Phenomenon& phenomenon = engine.plan.phenomena[definition];
        return {Finding::holds,
                depth,
                true,
                definition,
                &phenomenon.body,
                Binding(phenomenon.variables.size()),
                span};
    }

    bool reads_input(const Expression& part) const {
        const Expression& source = part.op == Operator::guard ? part.parts[0] : part;
        return source.op == Operator::atom && engine.plan.phenomena[source.atom.phenomenon].is_input();
    }

    Reasons causes_of(const Reason& reason) {
        Reasons found;
        const bool is_whole = reason.part->op == Operator::atom
                                  ? explain_use(reason, found)
                                  : operations.try_emplace(reason.part, engine, parts, past, reason)
                                        .first->second.explain(reason, found);
        if (!is_whole)
            found.push_back(beneath(reason, Finding::lost));
        return found;
    }

private:
    // Steps from an atom into the definition that it names.
    bool explain_use(const Reason& use, Reasons& found) const {
        const Atom& atom = use.part->atom;
        const Operand& body = parts.at(&engine.plan.phenomena[atom.phenomenon].body);
        std::vector<Argument> arguments;
        for (const Argument& head : body.arguments)
            arguments.push_back(atom.arguments[head.variable.value_or(0)]);
        const OperandTable used(past.tables[body.node], arguments);

        for (const Row& row : used.rows()) {
            poll_interrupts();
            if (Binding agreed = use.binding; !used.bind(row.key, agreed))
                continue;
            for (const Span span : row.spans) {
                if (!encloses(use.span, span))
                    continue;
                Reason& cause = found.emplace_back(of_body(atom.phenomenon, use.depth + 1, span));
                for (std::size_t column = 0; column < row.key.size(); ++column)
                    cause.binding[body.arguments[column].variable.value_or(0)] = row.key[column];
            }
        }
        return keep_cover(found, use.span, use.part->kind);
    }

    const Engine& engine;
    const PartOperands& parts;
    const Past& past;
    std::map<const Expression*, Operation> operations;
};

} // namespace

Past evaluate_past(const Engine& engine, Facts facts, std::map<std::size_t, Table> known, Time now) {
    Past past{std::move(facts), now};
    past.tables.resize(engine.division.nodes.size());
    for (std::size_t index = 0; index < past.tables.size(); ++index) {
        const PlanNode& node = engine.division.nodes[index];
        Table& table = past.tables[index];
        if (known.contains(index)) {
            table = std::move(known[index]);
        } else if (node.method != Method::leaf) {
            std::vector<OperandTable> operands = operands_of(node, past);
            table = Evaluator(node, engine.plan.variables_of(node).size(), operands, engine.conditions, now)
                        .table();
        }
        normalise(table, node.kind());
    }
    return past;
}

std::vector<Reason> find_reasons(const Engine& engine, const PartOperands& operands, const Past& past,
                                 const Key& head, Span span, std::size_t most) {
    Inquiry inquiry(engine, operands, past);
    Reasons waiting{inquiry.of_body(engine.division.outputs.at(0).phenomenon, 1, span)};
    std::ranges::copy(head, waiting[0].binding.begin());

    Reasons found;
    while (!waiting.empty() && found.size() < most) {
        poll_interrupts();
        Reason& reason = found.emplace_back(std::move(waiting.back()));
        waiting.pop_back();
        if (reason.finding != Finding::holds || reason.part->op == Operator::ticks)
            continue;
        if (inquiry.reads_input(*reason.part)) {
            reason.finding = Finding::input;
            continue;
        }
        const Reasons causes = inquiry.causes_of(reason);
        waiting.insert(waiting.end(), causes.rbegin(), causes.rend());
    }
    return found;
}

} // namespace phen

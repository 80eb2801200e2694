#include "engine/reasons.hpp"

#include "algebra/interrupt.hpp"
#include "algebra/relations.hpp"
#include "engine/evaluator.hpp"

namespace phen {
namespace {

using Reasons = std::vector<Reason>;

// Of a longer run, only this many instants are followed down: half from each end.
constexpr std::size_t most_instants = 10;

std::vector<OperandTable> operands_of(const PlanNode& node, const Past& past) {
    std::vector<OperandTable> operands;
    for (const Operand& operand : node.operands)
        operands.emplace_back(past.tables[operand.node], operand.arguments);
    return operands;
}

bool has_same_text(const Expression& first, const Expression& second) {
    return first.extent.begin == second.extent.begin && first.extent.end == second.extent.end;
}

bool encloses(Span outer, Span inner) {
    return outer.start <= inner.start && inner.end <= outer.end;
}

// A reason of the same part, one level down.
Reason beneath(Reason reason, Finding finding) {
    reason.finding = finding;
    reason.depth += reason.has_own_text ? 1 : 0;
    reason.has_own_text = true;
    return reason;
}

// One operator, ready to say which spans of its operands gave one of its own.
class Operation {
public:
    Operation(const Engine& engine, const PartOperands& parts, const Past& past, const Reason& first)
        : node(node_for_part(*first.part, first.definition, parts)), operands(operands_of(node, past)),
          evaluator(node, first.binding.size(), operands, engine.conditions, past.now) {
        node.expression.locals.reset(); // witnesses() gives them their values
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
            if (!explain_piece(piece, found))
                is_whole = false;
            else if (!still_holds(piece))
                found.push_back(beneath(piece, Finding::doubtful));
        }
        return is_whole;
    }

private:
    bool still_holds(const Reason& piece) {
        return std::ranges::binary_search(evaluator.spans_of(node.expression, piece.binding), piece.span);
    }

    Reasons witnesses(const Reason& reason) {
        Reasons all;
        for (const Binding& binding : evaluator.values_for(node.expression, reason.binding))
            for (const Span span : evaluator.spans_of(node.expression, binding))
                if (encloses(reason.span, span)) {
                    all.emplace_back(reason).binding = binding;
                    all.back().span = span;
                }
        return all;
    }

    static Reason operand(const Reason& parent, std::size_t side, Span span) {
        Reason reason = beneath(parent, Finding::holds);
        reason.part = &parent.part->parts[side];
        reason.has_own_text = !has_same_text(*reason.part, *parent.part);
        reason.span = span;
        for (Variable variable = 0; variable < reason.binding.size(); ++variable)
            if (!reason.part->scope.free[variable])
                reason.binding[variable] = no_value;
        return reason;
    }

    // The operand's spans that at least touch the parent's.
    Spans nearby(const Reason& parent, std::size_t side, Duration margin = 0) {
        Spans spans = evaluator.spans_of(node.expression.parts[side], parent.binding);
        std::erase_if(spans, [&](Span span) {
            return later_by(span.end, margin) < parent.span.start ||
                   earlier_by(span.start, margin) > parent.span.end;
        });
        return spans;
    }

    bool explain_piece(const Reason& piece, Reasons& found) {
        const Span whole = piece.span;
        const auto add = [&](std::size_t side, Span span) { found.push_back(operand(piece, side, span)); };
        const auto add_each = [&](std::size_t side, const auto& is_cause, Duration margin = 0) {
            const std::size_t before = found.size();
            for (const Span span : nearby(piece, side, margin))
                if (is_cause(span))
                    add(side, span);
            return found.size() > before;
        };
        const auto is_around = [&](Span span) { return encloses(span, whole); };

        switch (piece.part->op) {
        case Operator::guard:
            add(0, whole);
            found.push_back(beneath(piece, Finding::condition));
            return true;
        case Operator::filter:
            add(0, whole);
            return true;
        case Operator::both:
            add(0, whole);
            add(1, whole);
            return true;
        case Operator::except:
            add(0, whole);
            if (std::ranges::binary_search(nearby(piece, 1), whole))
                return false;
            add_absent(operand(piece, 1, whole), found);
            return true;
        case Operator::in:
            add(0, whole);
            return add_each(1, is_around);
        case Operator::start:
            return add_each(0, [&](Span span) { return span.start == whole.start; });
        case Operator::end:
            return add_each(0, [&](Span span) { return span.end == whole.end; });
        case Operator::maximal_range:
        case Operator::minimal_range:
            add(0, {whole.start, whole.start});
            if (!whole.is_open())
                add(1, {whole.end, whole.end});
            return true;
        case Operator::intersection: {
            const bool has_left = add_each(0, is_around);
            return add_each(1, is_around) && has_left;
        }
        case Operator::complement: {
            const bool has_left = add_each(0, is_around);
            add_each(
                1, [](Span) { return true; }, piece.part->duration);
            return has_left && still_holds(piece);
        }
        case Operator::iteration:
            return explain_run(piece, found);
        case Operator::relation:
            return explain_relation(piece, found);
        default:
            return explain_alternatives(piece, found);
        }
    }

    static void add_absent(Reason reason, Reasons& found) {
        if (reason.has_own_text) {
            reason.finding = Finding::absent;
            found.push_back(std::move(reason));
            return;
        }
        for (std::size_t side = 0; side < reason.part->parts.size(); ++side)
            add_absent(operand(reason, side, reason.span), found);
    }

    bool explain_alternatives(const Reason& piece, Reasons& found) {
        Reasons pieces;
        for (std::size_t side = 0; side < piece.part->parts.size(); ++side)
            for (const Span span : nearby(piece, side))
                pieces.push_back(operand(piece, side, span));
        const bool is_whole = keep_cover(pieces, piece.span, piece.part->kind);
        std::ranges::move(pieces, std::back_inserter(found));
        return is_whole;
    }

    bool explain_relation(const Reason& piece, Reasons& found) {
        std::optional<RelatedPair> cause;
        for_each_pair(piece.part->relation, nearby(piece, 0), nearby(piece, 1), [&](const RelatedPair& pair) {
            if (pair.result == piece.span &&
                (!cause || std::tie(pair.left, pair.right) < std::tie(cause->left, cause->right)))
                cause = pair;
        });
        if (!cause) {
            add_unpaired(piece, found);
            return false;
        }
        found.push_back(operand(piece, 0, cause->left));
        found.push_back(operand(piece, 1, cause->right));
        return true;
    }

    // When one of a pair is gone, the other is known by the end that it shares with the result.
    void add_unpaired(const Reason& piece, Reasons& found) {
        const Span whole = piece.span;
        const Relation relation = piece.part->relation;
        for (const Span left : nearby(piece, 0))
            if (encloses(whole, left) &&
                (relation == Relation::finishes ? left.end == whole.end : left.start == whole.start))
                found.push_back(operand(piece, 0, left));
        for (const Span right : nearby(piece, 1))
            if (encloses(whole, right) && relation != Relation::contains && right.end == whole.end)
                found.push_back(operand(piece, 1, right));
    }

    // Each instant brings its own values for the variables that `with` tests.
    bool explain_run(const Reason& run, Reasons& found) {
        const Expression& event = node.expression.parts[0];
        const std::vector<Binding> values = evaluator.values_for(event, run.binding);
        std::vector<std::pair<Time, const Binding*>> instants;
        for (const Binding& binding : values)
            for (const Span instant : evaluator.spans_of(event, binding))
                if (encloses(run.span, instant))
                    instants.emplace_back(instant.start, &binding);
        std::ranges::sort(instants);

        const std::size_t count = instants.size();
        for (std::size_t i = 0; i < count; ++i) {
            if (i == most_instants / 2 && count > most_instants) {
                Reason& rest = found.emplace_back(beneath(run, Finding::omitted));
                rest.omitted_instants = count - most_instants;
                rest.span = {instants[i].first, instants[i + rest.omitted_instants - 1].first};
                i += rest.omitted_instants;
            }
            Reason at_instant = run;
            at_instant.binding = *instants[i].second;
            found.push_back(operand(at_instant, 0, {instants[i].first, instants[i].first}));
        }
        return count > 1 && instants.front().first == run.span.start &&
               (run.span.is_open() || instants.back().first == run.span.end);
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

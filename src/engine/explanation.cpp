#include "engine/explanation.hpp"

#include "algebra/interrupt.hpp"
#include "algebra/operators.hpp"
#include "language/names.hpp"

namespace phen {
namespace {

constexpr const char* loss_mark = "(input purged or changed)";

const Expression& input_atom_of(const Reason& reason) {
    return reason.part->op == Operator::guard ? reason.part->parts[0] : *reason.part;
}

std::string head_text(const Statement& statement) {
    std::string text;
    for (const Name& variable : statement.arguments)
        text += (text.empty() ? "(" : ", ") + variable.text;
    return statement.name.text + text + (text.empty() ? "" : ")");
}

std::string negated_text(const Expression& part) {
    const std::string text(part.extent.text());
    const bool is_tight = part.op == Operator::atom || part.op == Operator::start || part.op == Operator::end;
    return is_tight ? "not " + text : "not (" + text + ")";
}

bool bind_row(const Atom& atom, const Key& values, Binding& binding) {
    for (std::size_t column = 0; column < values.size(); ++column) {
        const Argument& argument = atom.arguments[column];
        const Value wanted = argument.variable ? binding[*argument.variable] : argument.constant;
        if (wanted != no_value ? wanted != values[column] : argument.variable && values[column] == no_value)
            return false;
        if (argument.variable)
            binding[*argument.variable] = values[column];
    }
    return true;
}

class Explainer {
public:
    Explainer(const Engine& context, const InputRows& input) : engine(context), rows(input) {}

    void add_detection(const Reason& body) {
        const Phenomenon& definition = engine.plan.phenomena[body.definition];
        add(0, head_text(definition.statement), fields(body, body.part->scope.free, body.binding), body.span);
    }

    void add(const Reason& reason) {
        switch (reason.finding) {
        case Finding::holds:
            add_part(reason, std::string(reason.part->extent.text()));
            break;
        case Finding::absent:
            add_part(reason, negated_text(*reason.part));
            break;
        case Finding::input:
            add_input(reason);
            break;
        case Finding::condition:
            if (const std::optional<Binding> solution = solve(reason, reason.binding))
                add_conditions(reason, reason.depth, *solution);
            else
                add_loss(reason.depth, reason.span);
            break;
        case Finding::omitted:
            add(reason.depth, "(" + std::to_string(reason.omitted_instants) + " more)", {}, reason.span);
            break;
        case Finding::doubtful:
            if (!has_loss_within(reason.depth))
                add_loss(reason.depth, reason.span);
            break;
        case Finding::lost:
            add_loss(reason.depth, reason.span);
            break;
        }
    }

    Explanation explanation;

private:
    struct Witness {
        const InputRow* row;
        Binding solution;
        Span span;
    };

    void add(int depth, std::string formula, std::vector<Field> arguments, std::optional<Span> span) {
        explanation.lines.push_back({depth, std::move(formula), std::move(arguments), span});
    }

    void add_loss(int depth, Span span) {
        add(depth, loss_mark, {}, span);
        explanation.lacks_input = true;
    }

    // Among the latest lines at this depth, and theirs beneath them.
    bool has_loss_within(int depth) const {
        const std::vector<Line>& lines = explanation.lines;
        for (auto line = lines.rbegin(); line != lines.rend() && line->depth >= depth; ++line)
            if (line->formula == loss_mark)
                return true;
        return false;
    }

    void add_part(const Reason& reason, std::string text) {
        if (reason.has_own_text)
            add(reason.depth, std::move(text), fields(reason, reason.part->scope.free, reason.binding),
                reason.span);
    }

    std::vector<Field> fields(const Reason& reason, const VariableSet& shown, const Binding& binding) const {
        const std::vector<VariableInfo>& variables = engine.plan.phenomena[reason.definition].variables;
        std::vector<Field> found;
        for_each_variable(shown, variables.size(), [&](Variable variable) {
            if (binding[variable] != no_value)
                found.push_back({{snake_case(variables[variable].name.text), variables[variable].type},
                                 binding[variable]});
        });
        return found;
    }

    // The first values that make the part's condition true.
    std::optional<Binding> solve(const Reason& reason, const Binding& binding) const {
        if (!reason.part->condition)
            return binding;
        PlanNode owner;
        owner.definition = reason.definition;
        std::vector<Binding> solutions;
        engine.conditions.solve({owner}, *reason.part->condition, binding, VariableSet().set(), solutions);
        return solutions.empty() ? std::nullopt : std::optional(solutions.front());
    }

    // A static input shows the columns that the atom uses.
    std::vector<Field> static_row(const Atom& atom, const Binding& solution) const {
        std::vector<Field> found;
        for (std::size_t column = 0; column < atom.arguments.size(); ++column) {
            const Argument& argument = atom.arguments[column];
            if (const Value value = argument.variable ? solution[*argument.variable] : argument.constant;
                value != no_value)
                found.push_back({engine.plan.phenomena[atom.phenomenon].columns[column], value});
        }
        return found;
    }

    // In the order they were written, not that in which they were tried.
    void add_conditions(const Reason& reason, int depth, const Binding& solution) {
        if (!reason.part->condition)
            return;
        std::map<std::size_t, const Condition*> written;
        for (const Condition& condition : reason.part->condition->parts)
            written.emplace(condition.extent.begin, &condition);
        for (const auto& [place, condition] : written)
            add(depth, std::string(condition->extent.text()),
                condition->test == Test::lookup ? static_row(condition->atom, solution)
                                                : fields(reason, condition->scope.uses, solution),
                std::nullopt);
    }

    std::vector<Witness> witnesses(const Reason& reason, const Atom& atom) const {
        const std::vector<InputRow>& all = rows.at(atom.phenomenon);
        const Time last_start = reason.part->kind == Kind::state ? reason.span.end : reason.span.start;
        std::vector<Witness> found;
        auto row =
            std::ranges::partition_point(all, [&](auto& r) { return r.span.start < reason.span.start; });
        for (; row != all.end() && row->span.start <= last_start; ++row) {
            poll_interrupts();
            if (Binding binding = reason.binding; bind_row(atom, row->values, binding))
                if (std::optional<Binding> solution = solve(reason, binding))
                    found.push_back({&*row, std::move(*solution), row->span});
        }
        return found;
    }

    void add_input(const Reason& reason) {
        const Expression& source = input_atom_of(reason);
        std::vector<Witness> found = witnesses(reason, source.atom);
        const bool is_whole = keep_cover(found, reason.span, source.kind);

        // An atom that a single row makes true is shown as that row.
        int depth = reason.depth;
        if (reason.has_own_text && (reason.part != &source || found.size() != 1 || !is_whole)) {
            add_part(reason, std::string(reason.part->extent.text()));
            ++depth;
        }
        for (const Witness& witness : found) {
            std::vector<Field> cells;
            for (const Column& column : engine.plan.phenomena[source.atom.phenomenon].columns)
                cells.push_back({column, witness.row->values[cells.size()]});
            add(depth, std::string(source.extent.text()), std::move(cells), witness.span);
            add_conditions(reason, depth, witness.solution);
        }
        if (!is_whole)
            add_loss(depth, reason.span);
    }

    const Engine& engine;
    const InputRows& rows;
};

} // namespace

std::map<std::size_t, Spans> starts_of_rows_behind(const std::vector<Reason>& reasons) {
    std::map<std::size_t, Spans> starts;
    for (const Reason& reason : reasons)
        if (const Span span = reason.span; reason.finding == Finding::input)
            starts[input_atom_of(reason).atom.phenomenon].push_back(
                {span.start, later_by(reason.part->kind == Kind::state ? span.end : span.start, 1)});
    for (auto& [input, stretches] : starts)
        coalesce(stretches);
    return starts;
}

Explanation explain(const Engine& engine, const std::vector<Reason>& reasons, const InputRows& rows) {
    Explainer explainer(engine, rows);
    explainer.add_detection(reasons.at(0));
    for (const Reason& reason : reasons)
        explainer.add(reason);
    return std::move(explainer.explanation);
}

} // namespace phen

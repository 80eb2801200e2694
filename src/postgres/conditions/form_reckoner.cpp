#include "language/measures.hpp"

#include "postgres/conditions/aggregates.hpp"
#include "postgres/conditions/form_reckoner.hpp"
#include "postgres/conditions/in_context.hpp"

extern "C" {
#include "utils/memutils.h"
}

namespace phen {
namespace {

class FormReckoner final : public Reckoner, Subject {
public:
    FormReckoner(const Plan& plan, const PlanNode& owner, const Expression& solved, Goal& condition,
                 const GoalSources& of_goals, MemoryContext context)
        : variables(plan.variables_of(owner)), node(owner), form(solved), goal(condition), sources(of_goals),
          scratch(context), frame(variables, sources.dictionary) {
        for (const Measure& measure : form.measures) {
            Reading& reading = readings.emplace_back(Reading{&measure});
            if (measure.variable) {
                reading.item = static_cast<std::size_t>(std::ranges::find(form.items, *measure.variable) -
                                                        form.items.begin());
                reading.type = &frame.type(*measure.variable);
            } else if (measure.term) {
                reading.term = &sources.expressions[measure.term->handle];
                reading.type = &sources.dictionary.type(reading.term->type());
            }
        }
        for_each_variable(form.outputs, variables.size(),
                          [&](Variable output) { outputs.push_back(output); });
    }

    Payload payload_of(std::size_t variable, Value value) override {
        return sources.dictionary.datum_of(value, frame.type(form.items[variable]));
    }

    Value value_of(std::size_t variable, Payload payload) override {
        return sources.dictionary.intern(payload, frame.type(form.items[variable]));
    }

    void choose_group(const Binding& chosen) override {
        group = chosen;
        for (Variable variable = 0; variable < group.size(); ++variable)
            if (group[variable] != no_value)
                frame.bind(variable, group[variable]);
            else
                frame.unbind(variable);
    }

    std::unique_ptr<Totals> start_totals() override { return std::make_unique<Running>(*this); }

    void solve(const Totals& totals, Time when, std::vector<Binding>& solutions) override {
        in_scratch(when, [&] {
            for (const Variable item : form.items)
                frame.unbind(item);
            for (std::size_t i = 0; i < readings.size(); ++i)
                frame.bind_or_null(readings[i].measure->result,
                                   static_cast<const Running&>(totals).aggregates[i]->result());
            add_solutions(solutions);
        });
    }

    void solve(const Neighbourhood& items, std::vector<Binding>& solutions) override {
        in_scratch(items.current.span.start, [&] {
            bind(items.current);
            for (const Reading& reading : readings)
                frame.bind_or_null(reading.measure->result, look_beside(reading, items));
            add_solutions(solutions);
        });
    }

private:
    // Where a measure gets its argument.
    struct Reading {
        const Measure* measure;
        std::size_t item = 0; // among the item variables, unless there is a term
        const ReadyExpression* term = nullptr;
        const TypeInfo* type = nullptr;
    };

    class Running final : public Totals {
    public:
        explicit Running(FormReckoner& of_form) : reckoner(of_form) {
            const Operator op = reckoner.form.op;
            const Removal removal = op == Operator::sliding  ? Removal::oldest_first
                                    : op == Operator::across ? Removal::any
                                                             : Removal::none;
            for (const Reading& reading : reckoner.readings)
                aggregates.push_back(make_aggregate(reading.measure->kind, reading.type, removal));
        }

        void add(Item item) override { add(item, 1); }
        void remove(Item item) override { add(item, -1); }

        std::string save() const override {
            std::string bytes;
            for (const auto& aggregate : aggregates)
                aggregate->save(bytes);
            return bytes;
        }

        void load(std::string_view saved) override {
            ByteCursor bytes(saved);
            for (const auto& aggregate : aggregates)
                aggregate->load(bytes);
        }

        std::vector<std::unique_ptr<Aggregate>> aggregates;

    private:
        void add(Item item, int times) {
            reckoner.in_scratch(item.span.start, [&] {
                for (std::size_t i = 0; i < aggregates.size(); ++i)
                    if (const std::optional<Datum> value = reckoner.argument_of(reckoner.readings[i], item))
                        aggregates[i]->add(item.span, *value, times);
            });
        }

        FormReckoner& reckoner;
    };

    template <typename Action>
    void in_scratch(Time when, const Action& action) {
        if (!scratch->isReset)
            MemoryContextReset(scratch);
        const InContext scope(scratch);
        time = when;
        sources.faults.subject = this;
        sources.faults.fenced(action);
    }

    void bind(Item item) {
        for (std::size_t i = 0; i < form.items.size(); ++i)
            frame.bind_or_null(form.items[i], item.values[i]);
    }

    std::optional<Datum> argument_of(const Reading& reading, Item item) {
        const std::optional<SqlExpression>& term = reading.measure->term;
        if (!term)
            return reading.type != nullptr ? item.values[reading.item] : 0;
        bind(item);
        boost::container::small_vector<Datum, 4> arguments;
        for (const Variable input : term->inputs)
            arguments.push_back(frame.datum(input));
        return sources.faults.survive(
            node, *term, [&] { return reading.term->evaluate({arguments.data(), arguments.size()}); });
    }

    static std::optional<Datum> look_beside(const Reading& reading, const Neighbourhood& items) {
        const MeasureKind kind = reading.measure->kind;
        const Item* other = kind == MeasureKind::previous || kind == MeasureKind::since_previous
                                ? items.previous
                                : items.next;
        if (other == nullptr)
            return std::nullopt;
        if (reading.type != nullptr)
            return other->values[reading.item];
        const auto [earlier, later] = std::minmax(other->span.start, items.current.span.start);
        return Float8GetDatum(static_cast<double>(length({earlier, later})) / USECS_PER_SEC);
    }

    void add_solutions(std::vector<Binding>& solutions) {
        const auto add = [&] {
            Binding& solution = solutions.emplace_back(group);
            for (const Variable output : outputs)
                solution[output] = frame.value(output);
            return outputs.empty();
        };
        goal.solve(frame, Continuation(&add));
    }

    Suspect describe() const override {
        Suspect suspect{
            std::nullopt, node.entity_column ? group[node.columns[*node.entity_column]] : no_value, time, {}};
        for (Variable variable = 0; variable < frame.size(); ++variable)
            if (frame.is_bound(variable) &&
                std::ranges::count(form.measures, variable, &Measure::result) == 0)
                suspect.values.push_back(
                    {variables[variable].name.text, {frame.datum(variable), false}, &frame.type(variable)});
        return suspect;
    }

    const std::vector<VariableInfo>& variables;
    const PlanNode& node;
    const Expression& form;
    Goal& goal;
    const GoalSources& sources;
    MemoryContext scratch;
    Frame frame;
    std::vector<Reading> readings; // one for each measure
    std::vector<Variable> outputs;
    Binding group;
    Time time = distant_past;
};

} // namespace

std::unique_ptr<Reckoner> make_reckoner(const Plan& plan, const PlanNode& node, const Expression& form,
                                        Goal& goal, const GoalSources& sources, MemoryContext scratch) {
    return std::make_unique<FormReckoner>(plan, node, form, goal, sources, scratch);
}

} // namespace phen

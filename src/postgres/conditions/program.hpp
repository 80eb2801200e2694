// A stream's definitions, compiled for one batch. All that it has interned or read goes when it does.
#pragma once

#include "engine/query.hpp"

#include "postgres/conditions/goal.hpp"

namespace phen {

// Make and use it while acting as the stream's owner.
class Program : public Conditions {
public:
    explicit Program(Stream& compiled) : Program(compiled, compiled.statements()) {}
    Program(Stream& compiled, std::vector<Statement> statements);

    bool holds(const PlanNode& node, const Condition& condition, const Binding& binding) override;
    void solve(const PlanNode& node, const Condition& condition, const Binding& binding,
               const VariableSet& wanted, std::vector<Binding>& solutions) override;

    // For a leaf. Here and above, a condition is known by its address, so it must be the plan's own.
    Goal& goal(const Condition& condition);

    // Promises that only these entities of the division will be evaluated while it lasts. Then a few vessels'
    // new reports do not cost the reading of a table of all vessels.
    class Focusing {
    public:
        Focusing(Program& focused, const Division& division, std::span<const Value> entities);
        ~Focusing() { program.focus = {}; }
        Focusing(const Focusing&) = delete;
        Focusing& operator=(const Focusing&) = delete;

    private:
        Program& program;
    };

    // A condition for SQL that an input's column holds one of the values.
    std::string is_among(std::size_t input, std::size_t column, std::span<const Value> values, Filter& rows);

    Engine engine(const Division& division) { return {plan, division, *this}; }
    Codec codec(const Division& division, Value entity) { return {plan, division, dictionary, entity}; }

    // The inputs with time that the division reads, as places in the plan.
    static std::vector<std::size_t> inputs_of(const Division& division);
    std::vector<std::size_t> inputs() const;
    const InputView& view(std::size_t input) const { return resolver.view_of(plan.phenomena[input]); }

    // An entity as it is stored. An undivided stream's single entity has no text.
    std::string entity_text(Value entity) { return entity == no_value ? "" : dictionary.text_of(entity); }
    Value entity_named(const Division& division, const std::string& text);

    Stream& stream;
    ScopedContext memory;
    Dictionary dictionary;
    ServerResolver resolver;
    Plan plan;

private:
    StaticTable& static_table(const Atom& atom);
    Goal& goal(const PlanNode& node, const Condition& condition);

    // Binds the variables that the condition shares with the rest of its definition.
    Frame& frame_for(const PlanNode& node, const Condition& condition, const Binding& binding);

    GoalSources sources;
    std::map<std::size_t, StaticTable> static_tables;
    std::unordered_map<const Condition*, Goal> goals;
    std::unordered_map<std::size_t, Frame> frames;
    MemoryContext scratch;

    struct Focus {
        const Division* division = nullptr;
        std::vector<Value> entities;
        std::map<std::pair<std::size_t, std::size_t>, StaticTable> tables; // by input and column
        std::unordered_map<const Condition*, Goal> goals;
    };
    Focus focus;
    const PlanNode* asking = nullptr; // the node whose condition is being solved, unless it is a leaf
};

} // namespace phen

// One leaf's share of the work on each input row.
#pragma once

#include "postgres/batch/batch_context.hpp"
#include "postgres/batch/leaf_strategy.hpp"

namespace phen {

class Leaf {
public:
    // `position` says where a column of the input is in the rows.
    Leaf(BatchContext& context, const Division& division, std::size_t place, FactStore& store,
         const std::function<int(std::size_t)>& position, bool takes_samples);

    // Does what can be done for all the rows at once. It comes before offer().
    void sift(RowBlock& rows);

    // Adds to the store's current row. Returns true if it may have left something in the memory context.
    bool offer(const RowBlock& rows, std::size_t row) {
        if (std::holds_alternative<TestsSuffice>(strategy.rest)) {
            facts->add_if(passes[row], only_slot.value_or(0));
            if (!sampled.empty() && passes[row])
                add_samples(rows, row);
            return false;
        }
        if (!passes[row])
            return false;
        working_for = statement;
        if (auto* by_zone = std::get_if<SolveEachZone>(&strategy.rest))
            return add_by_zone(*by_zone, rows, row);
        if (auto* by_value = std::get_if<SlotByValue>(&strategy.rest))
            add_by_value(*by_value, rows, row);
        else if (bind(rows, row))
            solve(nullptr);
        return true;
    }

private:
    bool add_by_zone(SolveEachZone& way, const RowBlock& rows, std::size_t row) {
        const SolveEachZone::Answer& known = way.answers[way.zones[row]];
        if (!known.is_whole) {
            solve_in_zone(way, rows, row);
            return true;
        }
        for (const FactStore::Slot slot : known.slots)
            facts->add(slot);
        return false;
    }

    void add_samples(const RowBlock& rows, std::size_t row);
    void add_sample(FactStore::Slot slot, Variable variable, Datum datum);
    void add_by_value(SlotByValue& way, const RowBlock& rows, std::size_t row);
    void find_zones(SolveEachZone& way, const RowBlock& rows);
    void solve_in_zone(SolveEachZone& way, const RowBlock& rows, std::size_t row);

    // Returns false if the row does not have the atom's constants and repeated variables.
    bool bind(const RowBlock& rows, std::size_t row);
    // Adds the facts that follow from the frame, and lists them in `answer` if there is one.
    void solve(SolveEachZone::Answer* answer);
    FactStore::Slot slot_of_solution();

    FactStore* facts;
    std::size_t index;
    const PlanNode* node;
    StatementNumber statement;
    Dictionary* dictionary;
    Faults* faults;
    Frame frame;
    Goal* goal = nullptr;
    std::vector<ColumnUse> uses;
    std::optional<Variable> entity_variable;
    std::vector<Variable> sampled;
    std::optional<FactStore::Slot> only_slot; // if the leaf has no column but the entity
    NumberMap<FactStore::Slot> slots_by_value;
    Key key;

    LeafStrategy strategy;
    std::array<bool, RowBlock::capacity> passes{};
};

} // namespace phen

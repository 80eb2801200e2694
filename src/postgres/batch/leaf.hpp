// One leaf's share of the work on each input row.
#pragma once

#include "engine/facts.hpp"

#include "postgres/batch/batch_context.hpp"
#include "postgres/batch/row_block.hpp"

namespace phen {

class Leaf {
public:
    // `position` says where a column of the input is in the rows.
    Leaf(BatchContext& context, const Division& division, std::size_t place, FactStore& store,
         const std::function<int(std::size_t)>& position);

    // Does what can be done for all the rows at once. It comes before offer().
    void sift(const RowBlock& rows);

    // Adds to the store's current row. Returns true if it may have left something in the memory context.
    bool offer(const RowBlock& rows, std::size_t row) {
        if (is_direct)
            facts->add_if(passes[row], only_slot.value_or(0));
        if (is_direct || !passes[row])
            return false;
        if (const ZoneAnswer& known = answers[zones[row]]; known.is_whole) {
            for (const FactStore::Slot slot : known.slots)
                facts->add(slot);
            return false;
        }
        if (lone_value != nullptr)
            add_lone_value(rows, row);
        else
            solve(rows, row);
        return true;
    }

private:
    struct ZoneAnswer {
        bool is_tried = false;
        bool is_whole = false; // these are the findings of every row in the zone
        boost::container::small_vector<FactStore::Slot, 2> slots;
    };

    struct Use {
        int position;
        const TypeInfo* type;
        Argument argument;
        bool binds; // or else compares
    };

    // A test of one column, such as Speed <= 0.5, which needs no variables.
    struct DirectTest {
        const ReadyExpression* sql;
        int position;
    };

    // The leaf's one column beside the entity, where that is a small value of the row or is worked out from
    // the row alone. Its datum finds the slot.
    struct LoneValue {
        Variable variable;
        const TypeInfo* type;
        const ReadyExpression* sql; // null if it is the one argument itself
        std::vector<int> positions; // of the arguments
        NumberMap<FactStore::Slot> slots;
    };

    const Use* direct_use_of(Variable variable) const;
    void find_shortcuts(ReadyExpressions& expressions);
    void find_lone_value(ReadyExpressions& expressions, std::span<const Condition> rest);
    void add_lone_value(const RowBlock& rows, std::size_t row);
    void find_next_test(std::span<const Condition> rest);
    void find_zones(const RowBlock& rows);
    void solve(const RowBlock& rows, std::size_t row);
    FactStore::Slot slot_of_solution();

    FactStore* facts;
    std::size_t index;
    const PlanNode* node;
    Dictionary* dictionary;
    Frame frame;
    Goal* goal = nullptr;
    std::vector<Use> uses;
    std::optional<Variable> entity_variable;
    std::optional<FactStore::Slot> only_slot; // if the leaf has no column but the entity
    NumberMap<FactStore::Slot> slots_by_value;
    Key key;

    std::vector<DirectTest> direct_tests; // the first parts of the condition
    bool is_direct = false;               // they are all there is to do
    std::array<bool, RowBlock::capacity> passes{};
    std::unique_ptr<LoneValue> lone_value;

    // The next test that the row matters to. If it is a test of areas, rows in one zone fare the same in it.
    const Condition* next_test = nullptr;
    std::size_t parts_with_it = 0; // of the condition, if the row matters after them too
    VariableSet row_variables;
    std::array<Zone, RowBlock::capacity> zones{};
    std::vector<ZoneAnswer> answers{1}; // by zone
};

} // namespace phen

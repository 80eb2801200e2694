// One leaf's share of the work on each input row.
#pragma once

#include "engine/facts.hpp"

#include "postgres/program.hpp"

namespace phen {

class Leaf {
public:
    // `position` says where a column of the input is in the rows.
    Leaf(Program& program, const Division& division, std::size_t place, FactStore& store,
         const std::function<int(std::size_t)>& position);

    // Adds to the store's current row.
    void offer(const SqlRow& row, bool has_entity) {
        if (entity_variable && !has_entity)
            return;
        if (!is_direct)
            solve(row);
        else if (std::ranges::all_of(direct_tests, [&](const DirectTest& test) { return test.passes(row); }))
            facts->add(only_slot.value_or(0));
    }

private:
    struct Use {
        int position;
        const TypeInfo* type;
        Argument argument;
        bool binds; // or else compares
    };

    // A test of one column, such as Speed <= 0.5, which needs no variables.
    struct DirectTest {
        const CompiledExpression* sql;
        int position;

        bool passes(const SqlRow& row) const {
            return !row.nulls[position] && sql->is_true({&row.values[position], 1});
        }
    };

    bool find_direct_tests(const Program& program);
    void solve(const SqlRow& row);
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

    bool is_direct = false; // these tests are all there is to do
    std::vector<DirectTest> direct_tests;
};

} // namespace phen

// How a leaf gets from an input row to its facts. The way is chosen once, from the shape of its condition.
#pragma once

#include "engine/facts.hpp"
#include "spatial/zone.hpp"

#include <variant>

#include "postgres/batch/row_block.hpp"
#include "postgres/conditions/frame.hpp"
#include "postgres/conditions/ready_expression.hpp"

namespace phen {

// An argument of the leaf's atom that the row matters to.
struct ColumnUse {
    int position; // in the rows
    const TypeInfo* type;
    Argument argument;
    bool binds; // or else compares
};

// A test of one column, such as Speed <= 0.5, which is run over a whole block of rows.
struct ColumnTest {
    const ReadyExpression* sql;
    int position;
    const SqlExpression* source;
};

// The condition is solved for each row. This is right for any leaf.
struct SolveEachRow {};

// The column tests are the whole condition, and the leaf has no column but the entity and those that it
// samples.
struct TestsSuffice {
    std::vector<int> sampled; // their positions
};

// The leaf's one column beside the entity is a small value of the row, or is worked out from the row alone.
// Its datum finds the slot.
struct SlotByValue {
    Variable variable;
    const TypeInfo* type;
    const ReadyExpression* sql; // null if it is the one argument itself
    std::vector<int> positions; // of the arguments
    NumberMap<FactStore::Slot> slots;
    const SqlExpression* source = nullptr;
};

// The row next matters to one SQL test. If that proves to be a test of areas, rows in one zone fare the same
// in it, and the condition is solved for the first of them only.
struct SolveEachZone {
    struct Answer {
        bool is_tried = false;
        bool is_whole = false; // these are the findings of every row in the zone
        boost::container::small_vector<FactStore::Slot, 2> slots;
    };

    const Condition* test = nullptr;
    std::vector<std::optional<int>> positions; // of those of its arguments that the row gives
    VariableSet row_variables;
    std::size_t parts_with_test = 0; // of the condition, if the row matters after them too
    std::vector<Zone> zones = std::vector<Zone>(RowBlock::capacity, no_zone); // by row
    std::vector<Answer> answers{1};                                           // by zone
};

struct LeafStrategy {
    std::vector<ColumnTest> tests; // the first parts of the condition
    std::variant<SolveEachRow, TestsSuffice, SlotByValue, SolveEachZone> rest;
};

struct LeafShape {
    const PlanNode& node;
    std::optional<Variable> entity;
    std::span<const ColumnUse> uses;
    const Frame& frame; // for its variables' types
    std::span<const Variable> sampled;
};

LeafStrategy choose_strategy(const LeafShape& leaf, Dictionary& dictionary, ReadyExpressions& expressions);

} // namespace phen

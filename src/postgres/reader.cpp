#include "algebra/interrupt.hpp"

#include "postgres/reader.hpp"
#include "postgres/times.hpp"

namespace phen {
namespace {

constexpr int first_argument = 2; // after the two time columns

struct ScanAbandoned {};

// One leaf's share of the work on a row.
class Leaf {
public:
    // `position` says where a column of the input is in the rows.
    template <typename Position>
    Leaf(Program& program, const Division& division, std::size_t place, FactStore& store, Position position)
        : facts(&store), index(place), node(&division.nodes[place]), dictionary(&program.dictionary),
          frame(program.plan.variables_of(*node), program.dictionary), key(node->columns.size()) {
        const std::optional<Condition>& condition = node->expression.condition;
        const Atom& atom = *leaf_atom(*node);
        const Phenomenon& input = program.plan.phenomena[atom.phenomenon];
        if (division.entity_type && input.entity_column)
            entity_variable = atom.arguments[*input.entity_column].variable;
        if (condition)
            goal = &program.goal(*condition);
        if (node->columns.size() == (entity_variable ? 1 : 0))
            only_slot = facts->slot(index, key);

        VariableSet seen;
        for (std::size_t column = 0; column < atom.arguments.size(); ++column) {
            const Argument& argument = atom.arguments[column];
            const std::optional<Variable>& variable = argument.variable;
            const bool is_just_the_entity =
                variable && variable == entity_variable && !(condition && condition->scope.uses[*variable]) &&
                std::ranges::count(atom.arguments, variable, &Argument::variable) == 1;
            if (is_just_the_entity || (!variable && argument.constant == no_value))
                continue;
            uses.push_back({position(column), &dictionary->type(input.columns[column].type), argument,
                            variable && !seen[*variable]});
            if (variable)
                seen.set(*variable);
        }
    }

    // `entity` is the value of the row's entity column, which all leaves share.
    void offer(const SqlRow& row, Span span, Value entity) {
        if (!entity_variable)
            entity = no_value;
        else if (entity == no_value)
            return;
        for (const Use& use : uses) {
            if (row.nulls[use.position])
                return;
            const Datum datum = row.values[use.position];
            const std::optional<Variable>& variable = use.argument.variable;
            if (use.binds)
                frame.bind(variable.value_or(0), datum, *use.type);
            else if (dictionary->intern(datum, *use.type) !=
                     (variable ? frame.value(*variable) : use.argument.constant))
                return;
        }
        const auto add = [&] {
            facts->add(entity, only_slot ? *only_slot : slot_of_solution(), span);
            return only_slot.has_value();
        };
        if (goal != nullptr)
            goal->solve(frame, Continuation(&add));
        else
            add();
    }

private:
    struct Use {
        int position;
        const TypeInfo* type;
        Argument argument;
        bool binds; // or else compares
    };

    FactStore::Slot slot_of_solution() {
        for (std::size_t i = 0; i < key.size(); ++i)
            key[i] = node->columns[i] == entity_variable ? no_value : frame.value(node->columns[i]);
        if (key.size() > (entity_variable ? 2 : 1))
            return facts->slot(index, key);
        // With one value beside the entity, such as the port, that value finds the slot.
        constexpr auto unknown = std::numeric_limits<FactStore::Slot>::max();
        FactStore::Slot& slot = slots_by_value.find_or_add(std::max(key.front(), key.back()), unknown);
        if (slot == unknown)
            slot = facts->slot(index, key);
        return slot;
    }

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
};

class InputReader {
public:
    InputReader(Program& compiled, std::size_t place, const Scan& wanted, Reading& result)
        : program(compiled), input(place), view(program.view(place)), scan(wanted), reading(result) {
        const Phenomenon& phenomenon = program.plan.phenomena[input];
        const auto position = [&](std::size_t column) {
            const std::string name = InputView::column(column);
            if (std::ranges::find(columns, name) == columns.end())
                columns.push_back(name);
            return first_argument + static_cast<int>(std::ranges::find(columns, name) - columns.begin());
        };
        for (std::size_t store = 0; store < scan.divisions.size(); ++store) {
            const Division& division = *scan.divisions[store];
            for (std::size_t index = 0; index < division.nodes.size(); ++index) {
                const PlanNode& node = division.nodes[index];
                const Atom* atom = node.method == Method::leaf ? leaf_atom(node) : nullptr;
                if (atom == nullptr || atom->phenomenon != input)
                    continue;
                leaves.emplace_back(program, division, index, reading.facts[store], position);
                if (division.entity_type && phenomenon.entity_column) {
                    entity_position = position(*phenomenon.entity_column);
                    entity_type =
                        &program.dictionary.type(phenomenon.columns[*phenomenon.entity_column].type);
                }
            }
        }
    }

    template <typename OnRow>
    void read(OnRow on_row) {
        if (leaves.empty())
            return;
        Filter rows = view.touching(scan.from, scan.until);
        restrict_to_entities(rows, program, input, scan);
        columns.insert(columns.begin(), view.time_list());
        Time oldest = open_end;
        execute("SELECT " + comma_separated(columns) + " FROM " + view.name + " WHERE " + rows.sql,
                rows.arguments, [&](const SqlRow& row) {
                    const std::optional<Span> times = view.times_of(row);
                    if (!times || times->start > scan.until ||
                        times->end < std::max(scan.from, program.stream.since) || times->end == distant_past)
                        return;
                    oldest = std::min(oldest, times->end);
                    on_row(times->start);
                    offer(row, *times);
                });
        reading.oldest[input] = oldest;
    }

private:
    void offer(const SqlRow& row, Span span) {
        const Stream& stream = program.stream;
        span = {std::max(span.start, stream.since), span.end > scan.now ? open_end : span.end};
        if (stream.tick != 0)
            span = {floor_to_tick(span.start, stream.tick), floor_to_tick(span.end, stream.tick)};
        if (span.start > scan.until || (span.is_instant() && view.times.is_interval()))
            return;

        Value entity = no_value;
        if (entity_type != nullptr && !row.nulls[entity_position])
            entity = program.dictionary.intern(row.values[entity_position], *entity_type);
        for (Leaf& leaf : leaves)
            leaf.offer(row, span, entity);
    }

    Program& program;
    std::size_t input;
    const InputView& view;
    const Scan& scan;
    Reading& reading;
    std::vector<std::string> columns;
    std::vector<Leaf> leaves;
    int entity_position = 0;
    const TypeInfo* entity_type = nullptr;
};

template <typename OnRow>
void add_ticks(const Stream& stream, const Scan& scan, Reading& reading, OnRow on_row) {
    for (std::size_t store = 0; store < scan.divisions.size(); ++store) {
        const std::vector<PlanNode>& nodes = scan.divisions[store]->nodes;
        const auto leaf =
            std::ranges::find(nodes, Operator::ticks, [](auto& node) { return node.expression.op; });
        if (leaf == nodes.end())
            continue;
        FactStore& facts = reading.facts[store];
        const FactStore::Slot slot = facts.slot(static_cast<std::size_t>(leaf - nodes.begin()), {});
        const Time first = floor_to_tick(std::max(scan.from, stream.since) + stream.tick - 1, stream.tick);
        for (Time tick = first; tick <= scan.until; tick = later_by(tick, stream.tick)) {
            on_row(tick);
            facts.add(no_value, slot, {tick, tick});
        }
    }
}

} // namespace

void restrict_to_entities(Filter& rows, Program& program, std::size_t input, const Scan& scan) {
    const Phenomenon& phenomenon = program.plan.phenomena[input];
    if (!scan.entities || !phenomenon.entity_column)
        return;
    const TypeInfo& type = program.dictionary.type(phenomenon.columns[*phenomenon.entity_column].type);
    const Oid element_type = type.base == VARCHAROID ? TEXTOID : type.base;
    SqlValues values;
    for (const Value entity : *scan.entities)
        if (program.dictionary.fits(entity, type))
            values.push_back({element_type, program.dictionary.datum_of(entity, type)});
    rows.sql += " AND " + InputView::column(*phenomenon.entity_column) + " OPERATOR(pg_catalog.=) ANY (" +
                rows.add(sql_array(element_type, values)) + ")";
}

std::optional<Reading> read_input(Program& program, const Scan& scan, Time counted_after,
                                  const std::function<bool(std::int64_t)>& keep_going) {
    constexpr std::int64_t rows_between_questions = 16;
    Reading reading;
    for (const Division* division : scan.divisions)
        reading.facts.emplace_back(*division);

    std::int64_t counted = 0;
    const auto on_row = [&](Time start) {
        if (start > counted_after && ++counted % rows_between_questions == 0 && !keep_going(counted))
            throw ScanAbandoned();
    };
    try {
        for (const std::size_t input : program.inputs())
            InputReader(program, input, scan, reading).read([&](Time start) {
                ++reading.rows;
                on_row(start);
            });
        add_ticks(program.stream, scan, reading, [&](Time tick) {
            poll_interrupts();
            on_row(tick);
        });
    } catch (const ScanAbandoned&) {
        return std::nullopt;
    }
    return reading;
}

} // namespace phen

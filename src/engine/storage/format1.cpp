#include "engine/storage/format1.hpp"

#include "algebra/interrupt.hpp"
#include "engine/differences.hpp"
#include "language/fingerprint.hpp"
#include "language/lowering.hpp"

#include <map>

namespace phen {
namespace {

constexpr std::uint64_t format = 1;

// It hashes the numbers of the language's enums, whose older members must therefore keep their places.
class NodeHash : public Hash {
public:
    NodeHash(const PlanNode& hashed, const std::vector<Operand>& its_operands,
             const std::vector<Format1::Node>& earlier, const Division& home, const Plan& whole,
             Resolver& database)
        : node(hashed), operands(its_operands), nodes(earlier), division(home), plan(whole),
          resolver(database) {
        add_text(division.name);
        add(node.expression);
    }

    void add_variable(Variable variable) {
        const auto [entry, is_new] = numbers.emplace(variable, numbers.size());
        add_number(entry->second);
        if (is_new)
            add_text(resolver.family_name(plan.variables_of(node)[variable].type));
    }

private:
    void add(const Argument& argument) {
        add_number(argument.variable ? 1 : argument.constant != no_value ? 2 : 0);
        if (argument.variable)
            add_variable(*argument.variable);
        add_text(argument.constant_text);
    }

    void add(const Atom& atom) {
        const Phenomenon& input = plan.phenomena[atom.phenomenon];
        add_text(input.name());
        add_number(fingerprint_of_input(input.statement));
        if (division.entity_type && input.entity_column)
            add_text(input.columns[*input.entity_column].name);
        for (std::size_t i = 0; i < atom.arguments.size(); ++i)
            if (atom.arguments[i].variable || atom.arguments[i].constant != no_value) {
                add_text(input.columns[i].name);
                add(atom.arguments[i]);
            }
    }

    void add(const Condition& condition) {
        add_number(condition.test);
        add_text(condition.sql.signature);
        for (const Variable input : condition.sql.inputs)
            add_variable(input);
        if (condition.test == Test::assignment || condition.test == Test::membership)
            add_variable(condition.target);
        if (condition.test == Test::lookup)
            add(condition.atom);
        add_number(condition.parts.size());
        for (const Condition& part : condition.parts)
            add(part);
    }

    void add(const Expression& expression) {
        add_number(expression.op);
        add_number(expression.kind);
        add_number(expression.duration);
        add_number(expression.relation);
        add_number(expression.gap_test);
        add_number(expression.length_test);
        if (expression.op == Operator::atom)
            add(expression.atom);
        if (expression.op == Operator::operand) {
            const Operand& operand = operands[expression.operand];
            add_number(nodes[operand.node].fingerprint);
            for (const std::size_t column : operand.stored_order)
                add(operand.arguments[column]);
        }
        for (const Expression& part : expression.parts)
            add(part);
        for (const PreviousValue& value : expression.previous) {
            add_variable(value.current);
            add_variable(value.earlier);
        }
        if (expression.condition)
            add(*expression.condition);
    }

    const PlanNode& node;
    const std::vector<Operand>& operands;
    const std::vector<Format1::Node>& nodes;
    const Division& division;
    const Plan& plan;
    Resolver& resolver;
    std::map<Variable, std::size_t> numbers;
};

class Reader {
public:
    Reader(const Plan& whole, Spelling& values, Value owner, std::string_view bytes)
        : plan(whole), spelling(values), entity(owner) {
        ByteCursor cursor = ByteCursor::unseal(bytes, format);
        texts.resize(cursor.count());
        for (Text& text : texts)
            text.bytes = cursor.text();
        while (!cursor.at_end()) {
            const Fingerprint fingerprint = cursor.fixed(fingerprint_bytes);
            sections.emplace(fingerprint, cursor.text());
        }
    }

    // Nodes that were one may now be several, and each reads the section.
    bool go_to(const Format1::Node& node) {
        if (!section.at_end())
            throw DamagedState("a part of it is too long");
        const auto found = sections.find(node.fingerprint);
        section = ByteCursor(found != sections.end() ? found->second : "");
        previous_time = 0;
        return found != sections.end();
    }

    Time time() { return previous_time = section.time(previous_time); }

    Table table(const PlanNode& node, const Format1::Node& stored, Kind kind) {
        Table rows(section.count());
        for (Row& row : rows) {
            poll_interrupts();
            row.key.resize(node.columns.size());
            for (const std::size_t column : stored.order)
                row.key[column] = value(plan.variables_of(node)[node.columns[column]].type);
            row.spans.resize(section.count());
            for (Span& span : row.spans) {
                span = {time(), time()};
                if (span.end < span.start || (kind == Kind::event && !span.is_instant()))
                    throw DamagedState("an interval in it is malformed");
            }
        }
        normalise(rows, kind);
        return rows;
    }

private:
    struct Text {
        std::string_view bytes;
        Value value = no_value;
    };

    Value value(ValueType type) {
        const std::uint64_t reference = section.number();
        if (reference < first_spelled)
            return reference == the_entity ? entity : no_value;
        if (reference - first_spelled >= texts.size())
            throw DamagedState("it refers to a value that it does not hold");
        Text& text = texts[reference - first_spelled];
        if (text.value == no_value)
            text.value = spelling.value_of(std::string(text.bytes), type);
        return text.value;
    }

    const Plan& plan;
    Spelling& spelling;
    Value entity;
    std::vector<Text> texts;
    std::map<Fingerprint, std::string_view> sections;
    ByteCursor section{{}};
    Time previous_time = 0;
};

// It stored no time of its own for a selection, which now has its operand's.
bool is_selection(const PlanNode& node) {
    return node.method == Method::selection ||
           (node.method == Method::own && node.expression.op == Operator::filter);
}

bool is_fold(const PlanNode& node) {
    return node.method == Method::own && node.kind() == Kind::state && !is_selection(node);
}

// Whether the node's past cannot be worked out from its operands'.
bool reads_rows(const PlanNode& node, const Division& division) {
    return node.method == Method::leaf || node.dense ||
           (is_fold(node) && std::ranges::any_of(node.operands, [&](const Operand& operand) {
                return division.nodes[operand.node].dense;
            }));
}

} // namespace

std::vector<Format1::Node> Format1::lay_out(const Plan& plan, const Division& division, Resolver& resolver) {
    std::vector<Node> nodes;
    for (const PlanNode& node : division.nodes) {
        std::vector<Operand> operands = node.operands;
        for (Operand& operand : operands)
            operand.stored_order = nodes[operand.node].order;
        NodeHash hash(node, operands, nodes, division, plan, resolver);
        std::vector<std::size_t> order;
        for (const Variable column : columns_of(node.expression, operands)) {
            hash.add_variable(column);
            order.push_back(
                static_cast<std::size_t>(std::ranges::find(node.columns, column) - node.columns.begin()));
        }
        nodes.push_back({hash.value(), std::move(order)});
    }
    return nodes;
}

Fingerprint Format1::fingerprint_of(const Output& output) const {
    const Node& node = nodes[output.node];
    Hash hash;
    hash.add_number(node.fingerprint);
    for (const std::size_t column : output.columns)
        hash.add_number(std::ranges::find(node.order, column) - node.order.begin());
    return hash.value();
}

WorkingMemory Format1::decode_memory(Spelling& spelling, Value entity, std::string_view bytes,
                                     Time window_start) const {
    WorkingMemory memory = empty_memory(division, window_start);
    Reader reader(plan, spelling, entity, bytes);
    std::vector<Table> reported(nodes.size());
    for (std::size_t index = 0; index < nodes.size(); ++index) {
        if (!reader.go_to(nodes[index]))
            continue;
        const PlanNode& node = division.nodes[index];
        NodeMemory& own = memory.nodes[index];
        own.from = reader.time();
        for (std::size_t side = 0; side < node.operands.size(); ++side) {
            const std::size_t source = node.operands[side].node;
            own.kept[side] =
                reader.table(division.nodes[source], nodes[source], division.nodes[source].kind());
        }
        own.stems = reader.table(node, nodes[index], node.kind());
        reported[index] = reader.table(node, nodes[index], node.kind());
        if (is_selection(node)) {
            const NodeMemory& source = memory.nodes[node.operands[0].node];
            own.from = source.from;
            // An iteration has not settled the run that it may yet extend.
            for_each_span(source.stems,
                          [&](const Key&, Span stem) { own.from = std::min(own.from, stem.end); });
        }
    }
    for (const Output& output : division.outputs) {
        Table& table = memory.definitions[output.place].reported;
        for (const Row& row : reported[output.node])
            table.push_back({head_key(output, row.key), row.spans});
        normalise(table, Kind::dynamic);
    }
    return memory;
}

History Format1::decode_history(Spelling& spelling, Value entity, std::string_view bytes) const {
    History history(nodes.size());
    Reader reader(plan, spelling, entity, bytes);
    for (std::size_t index = 0; index < nodes.size(); ++index)
        if (const PlanNode& node = division.nodes[index]; reader.go_to(nodes[index]))
            history[index] = {reader.table(node, nodes[index], node.kind()),
                              reader.table(node, nodes[index], Kind::dynamic),
                              {}};
    return history;
}

// The nodes that read rows hand over their whole past as stems, and the others start from nothing.
History Format1::complete(Conditions& conditions, const WorkingMemory& memory, History history) const {
    WorkingMemory seeded = empty_memory(division);
    Time window_start = distant_past;
    for (std::size_t index = 0; index < nodes.size(); ++index) {
        const PlanNode& node = division.nodes[index];
        if (node.method == Method::leaf)
            window_start = std::max(window_start, memory.nodes[index].from);
        if (reads_rows(node, division)) {
            seeded.nodes[index] = memory.nodes[index];
            merge_into(seeded.nodes[index].stems, history[index].spans, node.kind());
        } else if (node.method == Method::replay) {
            seeded.nodes[index] = memory.nodes[index];
        }
    }
    Answer answer = evaluate({plan, division, conditions}, seeded, {}, {open_end - 1, window_start});
    for (Piece& piece : answer.pieces)
        for (std::size_t index = 0; index < nodes.size(); ++index) {
            if (reads_rows(division.nodes[index], division))
                continue;
            history[index] = {
                std::move(piece.history[index].spans), std::move(piece.history[index].waits), {}};
            drop_spans(history[index].spans, [&](Span span) { return span.end >= memory.nodes[index].from; });
        }
    return history;
}

} // namespace phen

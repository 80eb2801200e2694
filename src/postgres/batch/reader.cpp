#include "algebra/interrupt.hpp"

#include "postgres/batch/leaf.hpp"
#include "postgres/batch/page_scan.hpp"
#include "postgres/batch/reader.hpp"
#include "postgres/batch/recognised_span.hpp"
#include "postgres/server/settings.hpp"

namespace phen {
namespace {

constexpr int first_argument = 2; // after the two time columns

struct ScanAbandoned {};

class InputReader final : public Subject {
public:
    InputReader(BatchContext& batch, std::size_t place, const Scan& wanted, Reading& result)
        : context(batch), input(place), view(context.compiled.view(place)), scan(wanted), reading(result),
          leaves(scan.divisions.size()) {
        const Phenomenon& phenomenon = context.plan.phenomena[input];
        const auto position = [&](std::size_t column) {
            if (std::ranges::find(columns, column) == columns.end())
                columns.push_back(column);
            return first_argument + static_cast<int>(std::ranges::find(columns, column) - columns.begin());
        };
        for (std::size_t store = 0; store < scan.divisions.size(); ++store) {
            const Division& division = *scan.divisions[store];
            for (std::size_t index = 0; index < division.nodes.size(); ++index) {
                const PlanNode& node = division.nodes[index];
                const Atom* atom = node.method == Method::leaf ? leaf_atom(node) : nullptr;
                if (atom == nullptr || atom->phenomenon != input || !scan.nodes.has(index))
                    continue;
                leaves[store].emplace_back(context, division, index, reading.facts[store], position,
                                           scan.takes_samples && settings::fast_paths);
                if (division.entity_type && phenomenon.entity_column) {
                    entity_position = position(*phenomenon.entity_column);
                    entity_type =
                        &context.dictionary.type(phenomenon.columns[*phenomenon.entity_column].type);
                }
            }
        }
    }

    template <typename OnRow>
    void read(Time from, Time until, OnRow on_row) {
        if (std::ranges::all_of(leaves, &std::vector<Leaf>::empty))
            return;
        Filter rows = view.touching(from, until);
        restrict_to_entities(rows, context, input, scan);
        std::vector selected{view.time_list()};
        std::ranges::transform(columns, std::back_inserter(selected), InputView::column);
        const Time earliest = std::max({from, context.stream.since, distant_past + 1});
        const Time counted_before =
            scan.moves_clock ? context.stream.window_start_after(scan.until) : distant_past;
        DayCounter& left_behind = reading.left_behind[input];
        const RowVisitor visit = [&](const SqlRow& row) {
            const std::optional<Span> times = view.times_of(row);
            if (!times || times->start > until || times->end < earliest)
                return;
            if (times->end < counted_before)
                left_behind.add(times->end);
            on_row(times->start);
            add(row, *times);
        };
        const std::string sql =
            "SELECT " + comma_separated(selected) + " FROM " + view.name + " WHERE " + rows.sql;
        const BatchSnapshot one_moment;
        if (settings::fast_paths && !scan.entities && !view.times.is_interval())
            execute_by_pages(sql, rows.arguments, visit);
        else
            execute(sql, rows.arguments, visit);
        offer_block();
    }

    Suspect describe() const override {
        const std::size_t row = block.in_hand;
        Suspect suspect{
            input, entity_type != nullptr ? block.entities[row] : no_value, block.spans[row].start, {}};
        for (const std::size_t place : columns) {
            const Column& column = context.plan.phenomena[input].columns[place];
            const int position = first_argument + static_cast<int>(suspect.values.size());
            suspect.values.push_back({column.name,
                                      {block.value(row, position), block.is_null(row, position)},
                                      &context.dictionary.type(column.type)});
        }
        return suspect;
    }

private:
    void add(const SqlRow& row, Span span) {
        span = as_recognised(span, context.stream, scan.now);
        if (span.start > scan.until || (span.is_instant() && view.times.is_interval()))
            return;
        block.add(row, first_argument, span);
        if (block.is_full())
            offer_block();
    }

    void offer_block() {
        if (block.size() == 0)
            return;
        const ScopedContext scratch;
        for (std::size_t row = 0; entity_type != nullptr && row < block.size(); ++row)
            block.entities[row] =
                block.is_null(row, entity_position)
                    ? no_value
                    : context.dictionary.intern(block.value(row, entity_position), *entity_type);
        const WorkingFor each_leaf_in_turn(nobody);
        context.faults.subject = this;
        context.faults.fenced([&] {
            for (std::size_t store = 0; store < leaves.size(); ++store)
                if (!leaves[store].empty())
                    offer_block(store, scratch);
        });
        block.clear();
    }

    void offer_block(std::size_t store, const ScopedContext& scratch) {
        FactStore& facts = reading.facts[store];
        const bool is_divided = scan.divisions[store]->entity_type.has_value();
        if (is_divided)
            facts.expect(std::span(block.entities).first(block.size()));
        for (Leaf& leaf : leaves[store])
            leaf.sift(block);
        for (std::size_t row = 0; row < block.size(); ++row) {
            block.in_hand = row;
            facts.begin_row(is_divided ? block.entities[row] : no_value, block.spans[row]);
            for (Leaf& leaf : leaves[store])
                if (leaf.offer(block, row))
                    scratch.reset();
            working_for = nobody;
            facts.end_row();
        }
    }

    BatchContext& context;
    std::size_t input;
    const InputView& view;
    const Scan& scan;
    Reading& reading;
    std::vector<std::size_t> columns;      // of the input, in the order they are read
    std::vector<std::vector<Leaf>> leaves; // for each division
    RowBlock block;
    int entity_position = 0;
    const TypeInfo* entity_type = nullptr;
};

} // namespace

Scan scan_of_all_divisions(const Plan& plan, Time from, Time until, Time now) {
    Scan scan{{}, from, until, now, std::nullopt};
    scan.takes_samples = true;
    for (const Division& division : plan.divisions)
        scan.divisions.push_back(&division);
    return scan;
}

std::vector<std::size_t> inputs_of(const Scan& scan) {
    std::set<std::size_t> inputs;
    for (const Division* division : scan.divisions)
        for (std::size_t index = 0; index < division->nodes.size(); ++index)
            if (const PlanNode& node = division->nodes[index];
                node.method == Method::leaf && scan.nodes.has(index))
                if (const Atom* atom = leaf_atom(node))
                    inputs.insert(atom->phenomenon);
    return {inputs.begin(), inputs.end()};
}

void restrict_to_entities(Filter& rows, BatchContext& context, std::size_t input, const Scan& scan) {
    const Phenomenon& phenomenon = context.plan.phenomena[input];
    if (scan.entities && phenomenon.entity_column)
        rows.sql += " AND " + is_among(context.compiled.view(input), *phenomenon.entity_column,
                                       *scan.entities, context.dictionary, rows);
}

Reader::Reader(BatchContext& batch, const Scan& whole, Time after, const KeepGoing& question)
    : context(batch), scan(whole), counted_after(after), keep_going(question) {
    for (const Division* division : scan.divisions)
        reading.facts.emplace_back(*division);
}

bool Reader::count(Time start) {
    constexpr std::int64_t rows_between_questions = 16;
    return start <= counted_after || ++counted % rows_between_questions != 0 || keep_going(counted);
}

bool Reader::read(std::size_t input, Time from, Time until) {
    std::ranges::for_each(reading.facts, &FactStore::begin_piece);
    // Only a preview may take the rows that a purge has left for all that there were.
    if (scan.respects_horizons)
        from = std::max(from, context.stream.stored(context.plan.phenomena[input]).horizon.sealed_before);
    const WorkingFor source(context.plan.phenomena[input].number());
    try {
        InputReader(context, input, scan, reading).read(from, until, [&](Time start) {
            ++reading.rows;
            if (!count(start))
                throw ScanAbandoned();
        });
    } catch (const ScanAbandoned&) {
        return false;
    }
    return true;
}

bool Reader::read_ticks() {
    const Stream& stream = context.stream;
    for (std::size_t store = 0; store < scan.divisions.size(); ++store) {
        const std::vector<PlanNode>& nodes = scan.divisions[store]->nodes;
        const auto leaf =
            std::ranges::find(nodes, Operator::ticks, [](auto& node) { return node.expression.op; });
        if (leaf == nodes.end() || !scan.nodes.has(static_cast<std::size_t>(leaf - nodes.begin())))
            continue;
        FactStore& facts = reading.facts[store];
        const FactStore::Slot slot = facts.slot(static_cast<std::size_t>(leaf - nodes.begin()), {});
        const Time first = ceil_to_tick(std::max(scan.from, stream.since), stream.tick);
        for (Time tick = first; tick <= scan.until; tick = later_by(tick, stream.tick)) {
            poll_interrupts();
            if (!count(tick))
                return false;
            facts.begin_row(no_value, {tick, tick});
            facts.add(slot);
            facts.end_row();
        }
    }
    return true;
}

std::optional<Reading> read_input(BatchContext& context, const Scan& scan, Time counted_after,
                                  const KeepGoing& keep_going) {
    Reader reader(context, scan, counted_after, keep_going);
    for (const std::size_t input : inputs_of(scan))
        if (!reader.read(input, scan.from, scan.until))
            return std::nullopt;
    return reader.read_ticks() ? std::optional(std::move(reader.reading)) : std::nullopt;
}

} // namespace phen

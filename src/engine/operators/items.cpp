#include "engine/operators/items.hpp"

#include "algebra/interrupt.hpp"
#include "engine/causes.hpp"

#include <numeric>
#include <set>

namespace phen {

Items::Items(Evaluator& evaluator, const Expression& of_form, const Binding& of_group)
    : reckoner(evaluator.reckoner(of_form)), form(of_form), group(of_group), width(form.items.size()) {
    const Expression& source = form.parts[0];
    if (source.op != Operator::operand) {
        // Its own variables mean "for some value", and tell no items apart.
        std::set<Binding> distinct;
        for (Binding& values : evaluator.values_of(source, group)) {
            for_each_variable(source.locals, values.size(),
                              [&](Variable local) { values[local] = no_value; });
            distinct.insert(std::move(values));
        }
        for (const Binding& values : distinct)
            add(evaluator.evaluate(source, values).view(), values);
    } else {
        OperandTable& operand = evaluator.operand(source);
        for (const Row* row : operand.matches(group)) {
            Binding values = group;
            if (const Samples::Series* series = evaluator.samples_of(source, row->key))
                add(*series, {row->spans.front().start, row->spans.back().start});
            else if (operand.bind(row->key, values))
                add(row->spans, values);
        }
    }
    put_in_order();
}

void Items::add(SpanView more, const Binding& values) {
    boost::container::small_vector<Payload, 4> own;
    for (const Variable variable : form.items)
        own.push_back(reckoner.payload_of(own.size(), values[variable]));
    spans.insert(spans.end(), more.begin(), more.end());
    for (std::size_t i = 0; i < more.size() && width > 0; ++i)
        payloads.insert(payloads.end(), own.begin(), own.end());
}

void Items::add(const Samples::Series& series, Span within) {
    const auto first = std::ranges::lower_bound(series.times, within.start) - series.times.begin();
    const auto last = std::ranges::upper_bound(series.times, within.end) - series.times.begin();
    spans.reserve(spans.size() + static_cast<std::size_t>(last - first));
    for (auto place = first; place < last; ++place)
        spans.push_back({series.times[place], series.times[place]});
    const auto stride = static_cast<std::ptrdiff_t>(width);
    payloads.insert(payloads.end(), series.payloads.begin() + first * stride,
                    series.payloads.begin() + last * stride);
}

// Only items that share a span can be repeats, so only their values are ever interned.
void Items::put_in_order() {
    if (std::ranges::adjacent_find(spans, std::greater_equal()) == spans.end())
        return;
    std::vector<std::uint32_t> order(size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::uint32_t place) { return spans[place]; });
    Spans sorted;
    std::vector<Payload> sorted_payloads;
    std::set<Binding> tied;
    for (std::size_t i = 0; i < order.size(); ++i) {
        poll_interrupts();
        const Item item = (*this)[order[i]];
        const bool follows_tie = !sorted.empty() && sorted.back() == item.span;
        if (!follows_tie)
            tied.clear();
        const bool is_tied = follows_tie || (i + 1 < order.size() && spans[order[i + 1]] == item.span);
        if (is_tied && !tied.insert(binding_of(order[i])).second)
            continue;
        sorted.push_back(item.span);
        sorted_payloads.insert(sorted_payloads.end(), item.values, item.values + width);
    }
    spans = std::move(sorted);
    payloads = std::move(sorted_payloads);
}

Binding Items::binding_of(std::size_t place) const {
    Binding values = group;
    for (std::size_t i = 0; i < width; ++i)
        values[form.items[i]] = reckoner.value_of(i, (*this)[place].values[i]);
    return values;
}

void Items::add_to(Table& table, const PlanNode& node, std::size_t first, std::size_t last) const {
    for (std::size_t place = first; place < last; ++place) {
        poll_interrupts();
        const Binding values = binding_of(place);
        Key key;
        for (const Argument& argument : node.operands[0].arguments)
            key.push_back(values[argument.variable.value_or(0)]);
        if (table.empty() || table.back().key != key)
            table.push_back({std::move(key), {}});
        table.back().spans.push_back(spans[place]);
    }
}

void Gatherer::add(std::vector<Binding>& solutions, Span span) {
    for (Binding& solution : solutions) {
        if (latest == nullptr || latest->first != solution)
            latest = &*results.try_emplace(std::move(solution)).first;
        Spans& spans = latest->second;
        if (kind == Kind::state && !spans.empty() && spans.back().end >= span.start)
            spans.back().end = span.end;
        else if (spans.empty() || spans.back() != span)
            spans.push_back(span);
    }
    solutions.clear();
}

void for_each_group(Evaluator& evaluator, const Step& step,
                    const std::function<void(const Binding&, const Items&)>& visit) {
    const Expression& form = step.node.expression;
    std::set<Binding> groups;
    for (const Row& row : step.operands[0].rows()) {
        poll_interrupts();
        Binding group = step.empty_binding();
        step.operands[0].bind(row.key, group);
        for (const Variable variable : form.items)
            group[variable] = no_value;
        groups.insert(std::move(group));
    }
    for (const Binding& group : groups)
        visit(group, Items(evaluator, form, group));
}

void add_results(const Step& step, Results results) {
    for (auto& [binding, spans] : results)
        step.flow.table.push_back({project(binding, step.node.columns), std::move(spans)});
}

Results sweep(Evaluator& evaluator, const Items& items, const Binding& group,
              std::optional<Duration> lifetime) {
    std::vector<std::uint32_t> by_end(lifetime ? 0 : items.size());
    std::iota(by_end.begin(), by_end.end(), 0);
    std::ranges::sort(by_end, {}, [&](std::uint32_t place) { return items.spans[place].end; });
    const auto place_of = [&](std::size_t turn) { return lifetime ? turn : by_end[turn]; };
    const auto end_of = [&](std::size_t turn) {
        if (turn == items.size())
            return open_end;
        const Time end = later_by(items.spans[place_of(turn)].end, lifetime.value_or(0));
        if (lifetime && end > evaluator.now)
            evaluator.note_change_at(end);
        return end > evaluator.now ? open_end : end;
    };

    items.reckoner.choose_group(group);
    const std::unique_ptr<Totals> totals = items.reckoner.start_totals();
    Results results;
    Gatherer gatherer(results, Kind::state);
    std::vector<Binding> solutions;
    std::size_t come = 0;
    std::size_t gone = 0;
    for (Time time = items.size() > 0 ? items.spans[0].start : open_end; time != open_end;) {
        poll_interrupts();
        for (; come < items.size() && items.spans[come].start == time; ++come)
            totals->add(items[come]);
        for (; gone < come && end_of(gone) == time; ++gone)
            totals->remove(items[place_of(gone)]);
        const Time next = std::min(come < items.size() ? items.spans[come].start : open_end, end_of(gone));
        if (gone < come && next > evaluator.wanted_from) {
            const Time start = std::max(time, evaluator.wanted_from);
            items.reckoner.solve(*totals, start, solutions);
            gatherer.add(solutions, {start, next});
        }
        time = next;
    }
    return results;
}

std::size_t explain_items(Causes& causes, const std::function<bool(const Items&, std::size_t)>& is_cause) {
    const Items items(causes.evaluator, causes.expression, causes.binding());
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < items.size(); ++place)
        if (is_cause(items, place))
            places.push_back(place);
    causes.add_many(0, places.size(), [&](std::size_t i) {
        return std::pair(items.spans[places[i]], items.binding_of(places[i]));
    });
    return places.size();
}

} // namespace phen

// Goals that look in a static input.
#include "algebra/interrupt.hpp"

#include "postgres/conditions/goal.hpp"
#include "postgres/server/settings.hpp"

namespace phen {

void Goal::seek_filter(const Frame& frame, std::span<Goal> following) {
    lookup->has_sought_filter = true;
    for (Goal& test : following) {
        if (!settings::fast_paths || test.condition->test != Test::sql)
            return;
        if (test.sql->tree() == nullptr)
            continue;
        lookup->filter = lookup->index.filter_for(*test.condition, test.sql->tree(), frame);
        if (lookup->filter != nullptr) {
            lookup->filtered_test = &test;
            return;
        }
    }
}

AreaFilter* Goal::filter_for(const Condition& test, const VariableSet& given) const {
    if (lookup != nullptr && lookup->filter != nullptr && lookup->filtered_test->condition == &test) {
        const auto is_covered = [&](Variable input) {
            return given[input] || column_of(condition->atom, input);
        };
        return std::ranges::all_of(test.sql.inputs, is_covered) ? lookup->filter : nullptr;
    }
    for (const Goal& part : parts)
        if (AreaFilter* filter = part.filter_for(test, given))
            return filter;
    return nullptr;
}

bool Goal::is_hopeless() const {
    if (lookup != nullptr)
        return lookup->index.rows().empty();
    return condition->test == Test::all && std::ranges::any_of(parts, &Goal::is_hopeless);
}

bool Goal::find_candidates(const Frame& frame, std::span<Goal> following) {
    if (!lookup->has_sought_filter)
        seek_filter(frame, following);
    if (lookup->filter == nullptr)
        return false;
    Arguments arguments;
    for (const Variable input : lookup->filtered_test->condition->sql.inputs) {
        if (frame.is_bound(input) ? frame.is_null(input) : !column_of(condition->atom, input))
            return false;
        arguments.push_back(frame.datum(input));
    }
    lookup->candidates.clear();
    return lookup->filter->candidates({arguments.data(), arguments.size()}, lookup->candidates);
}

bool Goal::solve_lookup(Frame& frame, std::span<Goal> following, Continuation next) {
    if (lookup == nullptr)
        lookup = std::make_unique<Lookup>(sources->index_for(*node, condition->atom));
    StaticTable& table = lookup->index.table;
    const StaticIndex::Rows& rows = lookup->index.rows();
    const std::vector<Argument>& arguments = condition->atom.arguments;
    Key known;
    Key unknown;
    for (Value column = 0; column < arguments.size(); ++column)
        if (const std::optional<Variable>& variable = arguments[column].variable)
            (frame.is_bound(*variable) ? known : unknown).push_back(column);

    const auto try_row = [&](std::uint32_t row) {
        poll_interrupts();
        for (const Value column : unknown) {
            StaticTable::Cell& cell = table.cell(row, column);
            frame.bind(arguments[column].variable.value_or(0), cell.datum.get(), table.type(column),
                       &cell.value);
        }
        sources->faults.static_rows.push_back({&condition->atom, &table, row});
        const bool is_stopped = next();
        sources->faults.static_rows.pop_back();
        for (const Value column : unknown)
            frame.unbind(arguments[column].variable.value_or(0));
        return is_stopped;
    };
    if (!known.empty())
        return std::ranges::any_of(lookup->index.rows_with(known, frame), try_row);
    if (rows.empty() || !find_candidates(frame, following))
        return std::ranges::any_of(rows, try_row);
    return std::ranges::any_of(lookup->candidates, [&](AreaFilter::Candidate candidate) {
        lookup->filtered_test->is_known_true = candidate.is_certain;
        const bool is_stopped = try_row(rows[candidate.row]);
        lookup->filtered_test->is_known_true = false;
        return is_stopped;
    });
}

} // namespace phen

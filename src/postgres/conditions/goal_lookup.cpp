// Goals that look in a static input: by hash when some arguments are known, and by area when a PostGIS test
// follows.
#include "algebra/interrupt.hpp"

#include "postgres/conditions/goal.hpp"
#include "postgres/server/settings.hpp"

namespace phen {
namespace {

std::optional<std::size_t> column_of(const Atom& atom, Variable variable) {
    const auto found = std::ranges::find(atom.arguments, std::optional(variable), &Argument::variable);
    if (found == atom.arguments.end())
        return std::nullopt;
    return found - atom.arguments.begin();
}

bool fits(StaticTable& table, std::uint32_t row, const Atom& atom) {
    for (std::size_t column = 0; column < atom.arguments.size(); ++column) {
        const Argument& argument = atom.arguments[column];
        if (!argument.variable && argument.constant == no_value)
            continue;
        if (table.cell(row, column).is_null)
            return false;
        const std::size_t first_use =
            argument.variable ? column_of(atom, *argument.variable).value_or(0) : column;
        if (first_use != column && table.value(row, column) != table.value(row, first_use))
            return false;
        if (!argument.variable && table.value(row, column) != argument.constant)
            return false;
    }
    return true;
}

} // namespace

Goal::Lookup& Goal::prepared_lookup() {
    if (lookup == nullptr) {
        auto made = std::make_unique<Lookup>();
        made->table = &sources->static_table(condition->atom);
        for (std::uint32_t row = 0; row < made->table->size(); ++row) {
            poll_interrupts();
            if (fits(*made->table, row, condition->atom))
                made->rows.push_back(row);
        }
        lookup = std::move(made);
    }
    return *lookup;
}

const Goal::Rows& Goal::rows_with(const Key& columns, Frame& frame) {
    static const Rows none;
    const auto [index, is_new] = lookup->indexes.try_emplace(columns);
    Key key;
    if (is_new)
        for (const std::uint32_t row : lookup->rows) {
            poll_interrupts();
            for (const Value column : columns)
                key.push_back(lookup->table->value(row, column));
            index->second[key].push_back(row);
            key.clear();
        }
    for (const Value column : columns)
        key.push_back(frame.value(condition->atom.arguments[column].variable.value_or(0)));
    const auto found = index->second.find(key);
    return found == index->second.end() ? none : found->second;
}

void Goal::seek_filter(const Frame& frame, std::span<Goal> following) {
    lookup->has_sought_filter = true;
    for (Goal& test : following) {
        if (!settings::fast_paths || test.condition->test != Test::sql)
            return;
        std::vector<std::vector<Datum>> columns;
        bool is_usable = true;
        for (const Variable input : test.condition->sql.inputs) {
            std::vector<Datum>& values = columns.emplace_back();
            if (const auto column = column_of(condition->atom, input)) {
                is_usable = is_usable && lookup->table->type(*column).base == frame.type(input).base;
                for (const std::uint32_t row : lookup->rows)
                    values.push_back(lookup->table->cell(row, *column).datum.get());
            }
        }
        lookup->filter_columns = std::move(columns);
        MemoryContext row_context = MemoryContextSwitchTo(sources->context);
        lookup->filter = is_usable ? make_area_filter(test.sql->tree(), lookup->filter_columns) : nullptr;
        MemoryContextSwitchTo(row_context);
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
        return std::ranges::all_of(test.sql.inputs, is_covered) ? lookup->filter.get() : nullptr;
    }
    for (const Goal& part : parts)
        if (AreaFilter* filter = part.filter_for(test, given))
            return filter;
    return nullptr;
}

bool Goal::is_hopeless() const {
    if (lookup != nullptr)
        return lookup->rows.empty();
    return condition->test == Test::all && std::ranges::any_of(parts, &Goal::is_hopeless);
}

bool Goal::find_candidates(const Frame& frame, std::span<Goal> following) {
    if (!lookup->has_sought_filter)
        seek_filter(frame, following);
    if (lookup->filter == nullptr)
        return false;
    Arguments arguments;
    for (const Variable input : lookup->filtered_test->condition->sql.inputs) {
        if (!frame.is_bound(input) && lookup->filter_columns[arguments.size()].empty())
            return false;
        arguments.push_back(frame.datum(input));
    }
    lookup->candidates.clear();
    return lookup->filter->candidates({arguments.data(), arguments.size()}, lookup->candidates);
}

bool Goal::solve_lookup(Frame& frame, std::span<Goal> following, Continuation next) {
    StaticTable& table = *prepared_lookup().table;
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
        const bool is_stopped = next();
        for (const Value column : unknown)
            frame.unbind(arguments[column].variable.value_or(0));
        return is_stopped;
    };
    if (!known.empty())
        return std::ranges::any_of(rows_with(known, frame), try_row);
    if (lookup->rows.empty() || !find_candidates(frame, following))
        return std::ranges::any_of(lookup->rows, try_row);
    return std::ranges::any_of(lookup->candidates, [&](AreaFilter::Candidate candidate) {
        lookup->filtered_test->is_known_true = candidate.is_certain;
        const bool is_stopped = try_row(lookup->rows[candidate.row]);
        lookup->filtered_test->is_known_true = false;
        return is_stopped;
    });
}

} // namespace phen

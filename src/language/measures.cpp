#include "language/measures.hpp"

#include "language/characters.hpp"
#include "language/diagnostic.hpp"
#include "language/names.hpp"

#include <array>

namespace phen {
namespace {

struct Spelled {
    std::string_view name; // stored state is filed under a hash of this
    MeasureKind kind;
    std::size_t fewest_arguments;
    std::size_t most_arguments;
};

constexpr auto spellings = std::to_array<Spelled>({
    {"count", MeasureKind::count, 0, 1},
    {"sum", MeasureKind::sum, 1, 1},
    {"avg", MeasureKind::avg, 1, 1},
    {"min", MeasureKind::min, 1, 1},
    {"max", MeasureKind::max, 1, 1},
    {"first", MeasureKind::first, 1, 1},
    {"last", MeasureKind::last, 1, 1},
    {"seconds", MeasureKind::seconds, 0, 0},
    {"prev", MeasureKind::previous, 1, 1},
    {"next", MeasureKind::next, 1, 1},
    {"since_prev", MeasureKind::since_previous, 0, 0},
    {"until_next", MeasureKind::until_next, 0, 0},
});

// Empty if the form offers it.
std::string_view hint_for_misplaced(const Measure& measure, const Expression& form) {
    const bool is_of_instants = form.parts[0].kind == Kind::event;
    if (!is_aggregate(measure.kind))
        return form.op == Operator::neighbours ? ""
                                               : "It needs an event just before \"with\", as in: "
                                                 "ais(V, S) with S > prev(S) + 5.";
    if (form.op == Operator::neighbours)
        return "Say over what time to aggregate, as in: ais(V, S) over '10 minutes' with avg(S) > 12.";
    if (measure.kind == MeasureKind::seconds && (form.op != Operator::over || is_of_instants))
        return "It adds up a state's time within other intervals, as in: "
               "fishing(V) over voyage(V) with Seconds is seconds().";
    if (form.op != Operator::across)
        return "";
    if (measure.kind == MeasureKind::count && !measure.variable && !measure.term)
        return "Name what to count, as in: waiting(V, Port) with count(V) > 5.";
    return measure.kind == MeasureKind::first || measure.kind == MeasureKind::last
               ? "It needs \"over\". Items that hold at one moment have no order."
               : "";
}

} // namespace

std::string_view name_of(MeasureKind kind) {
    return std::ranges::find(spellings, kind, &Spelled::kind)->name;
}

std::optional<MeasureKind> measure_called(const Formula& term) {
    if (term.syntax == Syntax::previous)
        return MeasureKind::previous;
    if (term.syntax != Syntax::call)
        return std::nullopt;
    const auto* found = std::ranges::find(spellings, folded(term.text), &Spelled::name);
    const std::size_t count = term.operands.size();
    if (found == spellings.end() || count < found->fewest_arguments || count > found->most_arguments)
        return std::nullopt;
    return found->kind;
}

void check_measures(const Expression& form) {
    for (const Measure& measure : form.measures)
        if (const std::string_view hint = hint_for_misplaced(measure, form); !hint.empty())
            throw DefinitionError(Fault::wrong_kind, measure.extent,
                                  std::string(measure.extent.text()) +
                                      " cannot be used in this form of \"with\"",
                                  std::string(hint));
}

} // namespace phen

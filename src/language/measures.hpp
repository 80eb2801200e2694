// The functions that the condition of a `with` form may call: aggregates, and a look at the neighbours.
#pragma once

#include "language/expression.hpp"

namespace phen {

std::string_view name_of(MeasureKind kind);

// Nothing unless the name and the number of arguments are those of a measure.
std::optional<MeasureKind> measure_called(const Formula& term);

inline bool is_aggregate(MeasureKind kind) {
    return kind <= MeasureKind::seconds;
}

// Refuses one that the form does not offer.
void check_measures(const Expression& form);

} // namespace phen

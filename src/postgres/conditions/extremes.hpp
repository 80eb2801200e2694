// min and max, which go by value, and first and last, which go by time and then by value.
#pragma once

#include "postgres/conditions/aggregates.hpp"

namespace phen {

std::unique_ptr<Aggregate> make_extreme(MeasureKind kind, const TypeInfo& type, Removal removal);

} // namespace phen

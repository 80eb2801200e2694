// Reads and checks the arguments of the operator functions.
#pragma once

#include "algebra/span.hpp"

#include <string_view>

#include "postgres/server/server.hpp"

namespace phen {

// Where a set of ranges is going, for the error that refuses an instant.
struct Destination {
    std::string_view operation;
    std::string_view argument;
};

// Each is sorted and without repeats. A state is also merged.
Spans instants_argument(Datum timestamps);
Spans spans_argument(Datum ranges);
Spans intervals_argument(Datum ranges, Destination destination);
Spans state_argument(Datum ranges, Destination destination);

Relation relation_argument(Datum name);
GapTest gap_test_argument(Datum comparison);
LengthTest length_test_argument(Datum comparison);

} // namespace phen

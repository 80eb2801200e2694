// What the name of a column suggests that it holds.
#pragma once

#include "load/reports/format.hpp"

namespace phen::load {

// From the surest to the least sure. Of several columns for one role, the surest is taken.
enum class Confidence { exact, likely, by_values, vague };

// Where the telling part of a name stands: "lat", "report.lat" or "metadata.lat". The first is the surest.
enum class Nesting { none, nested, envelope };

struct Suggestion {
    Role role;
    Confidence confidence;
    Nesting nesting = Nesting::none;
};

// Ignores letter case, punctuation, units and qualifiers such as "position" or "UTC".
std::optional<Suggestion> suggest_role(std::string_view column_name);

// The unit that a name states, as "Speed (km/h)" and "draft_ft" do.
std::optional<SpeedUnit> speed_unit_in(std::string_view column_name);
std::optional<double> metres_per_unit_in(std::string_view column_name);

} // namespace phen::load

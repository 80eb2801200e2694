// What the name of a column suggests that it holds.
#pragma once

#include <optional>
#include <string_view>

namespace phen::load {

enum class Role {
    mmsi,
    time,
    lon,
    lat,
    point,
    sog,
    cog,
    heading,
    name,
    type,
    station,
    message_type,
    other_time, // such as an estimated arrival, which is never the time of the report
    year,
    month,
    day,
    hour,
    minute,
    second,
};

// From the surest to the least sure. Of several columns for one role, the surest is taken.
enum class Confidence { exact, likely, by_values, vague };

struct Suggestion {
    Role role;
    Confidence confidence;
};

// Ignores letter case, punctuation, units and qualifiers such as "position" or "UTC".
std::optional<Suggestion> suggest_role(std::string_view column_name);

// What turns the values of a speed column of this name into knots.
double knots_per_unit(std::string_view column_name);

} // namespace phen::load

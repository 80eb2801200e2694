// Puts reasons into words and values, with the input rows and the conditions that bear them out.
#pragma once

#include "engine/reasons.hpp"

namespace phen {

// no_value stands for NULL.
struct InputRow {
    Key values;
    Span span;
};

// For each input, in order of start.
using InputRows = std::map<std::size_t, std::vector<InputRow>>;

struct Field {
    Column column;
    Value value;
};

struct Line {
    int depth;
    std::string formula;
    std::vector<Field> arguments;
    std::optional<Span> span; // a condition has none
};

struct Explanation {
    std::vector<Line> lines;
    bool lacks_input = false;
};

// For each input, the sorted and disjoint stretches in which the rows behind these reasons start.
std::map<std::size_t, Spans> starts_of_rows_behind(const std::vector<Reason>& reasons);

// The first line is the detection itself.
Explanation explain(const Engine& engine, const std::vector<Reason>& reasons, const InputRows& rows);

} // namespace phen

// What each input and definition costs, for phen_costs.
#pragma once

#include "postgres/catalogue/stream.hpp"

namespace phen {

struct Cost {
    std::int64_t milliseconds = 0;
    std::int64_t rows_in = 0;
    std::int64_t rows_out = 0;
};

class Costs {
public:
    // From the spans that each of the division's nodes has handed over.
    void add_rows(const Stream& stream, const Plan& plan, const Division& division,
                  std::span<const std::int64_t> spans_given);

    // As the catalogue has them: for each phenomenon, its id and its three numbers.
    std::vector<std::int64_t> numbers() const;
    void add(std::span<const std::int64_t> others);

    std::map<std::int64_t, Cost> by_id;
};

// Reading the clock at every node would cost more than most nodes do. Instead a timer notes, each
// millisecond, which statement the process is working for. Only the outermost of these in a process measures
// anything.
class CostTimer {
public:
    CostTimer();
    ~CostTimer();
    CostTimer(const CostTimer&) = delete;
    CostTimer& operator=(const CostTimer&) = delete;

    void add_to(Costs& costs, const Stream& stream) const;

private:
    bool is_outermost;
};

} // namespace phen

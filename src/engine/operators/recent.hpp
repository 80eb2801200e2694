// What `for`, `E over d with` and `E with` share. Each keeps a few of its operand's recent spans, and is then
// evaluated on them as if they were all that came before.
//
// A repair must find those spans again. If there may be one for each input row, it reads the rows again from
// a little before the change. A row that is older than that can matter only if a long gap follows it, and
// such a row, an anchor, is put in the history.
#pragma once

#include "engine/operators/operator.hpp"

namespace phen {

inline constexpr Duration long_gap = Duration{3600} * 1'000'000;

class Recent : public StatefulOperator {
public:
    bool follows_coverage() const final { return true; }
    Reach reach(const Step& step, const NodeHistory& past) const final;
    Time latest_floor(const PlanNode& node, Time horizon) const final;
    bool lets_stand(const Step& step, Time change) const override;
    Needs needs(const Step& step) const final;
    bool reads_again() const final { return true; }
    std::vector<Table> resume(const Step& step, const NodeHistory& past,
                              const NodeMemory& present) const override;

protected:
    ~Recent() = default;

    // How long before a change rows must be read again.
    virtual Duration look_back(const Expression& expression) const = 0;

    // Whether it has gone back so far that some of those rows are before the horizon.
    bool lacks_rows(const Step& step, const NodeMemory& present) const;
};

} // namespace phen

// Keeps the planner from trying an operator that somebody else chose on a table's statistics.
#pragma once

namespace phen {

// While it lasts, the planner passes statistics to leakproof functions alone, as it does under row security.
// No hook sees its calls to the server's own functions, and an operator may be made of any of them.
class GuardedStatistics {
public:
    GuardedStatistics();
    ~GuardedStatistics();
    GuardedStatistics(const GuardedStatistics&) = delete;
    GuardedStatistics& operator=(const GuardedStatistics&) = delete;

private:
    bool was_guarded;
};

} // namespace phen

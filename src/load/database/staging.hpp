// Sends reports to a temporary table by binary COPY. The server then finds the duplicates, so the client
// remembers none of them.
#pragma once

#include "load/columns/reports.hpp"
#include "load/database/connection.hpp"

namespace phen::load {

// What pg_temp.phen_staged holds. Its rows without a time carry only a name or type.
struct Staged {
    std::int64_t fixes = 0;
    bool has_vessels = false;
    std::int64_t last_line = 0;
    Instant earliest = Instant::max(); // bounds, which need not be tight
    Instant latest = Instant::min();
};

class Staging {
public:
    // Creates the table, within the caller's transaction, and starts the COPY.
    explicit Staging(Connection& connection);

    void add(const Report& report);

    // Ends the COPY, and corrects the times that were sent before `order` was known.
    Staged finish(DateOrder order);

private:
    void put_fix(const Fix& fix);

    Connection& connection_;
    std::string buffer_;
    Staged staged_;
    bool has_doubtful_times_ = false;
};

} // namespace phen::load

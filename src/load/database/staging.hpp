// Sends reports to a temporary table by binary COPY. The server then finds the duplicates, so the client
// remembers none of them.
#pragma once

#include "load/database/stream.hpp"
#include "load/reports/intake.hpp"

namespace phen::load {

// What pg_temp.phen_staged holds. Its rows without a geom carry only particulars or a declaration.
struct Staged {
    std::int64_t rows = 0;
    std::int64_t fixes = 0;
    bool has_statuses = false;
    bool has_declarations = false;
    ParticularSet particulars;
    Instant earliest = Instant::max(); // bounds, which need not be tight
    Instant latest = Instant::min();
};

// Each commit empties it.
void create_staging_table(Connection& connection, const Stream& stream);
void drop_staging_table(Connection& connection);

class Staging {
public:
    // Starts the COPY, within the caller's transaction.
    explicit Staging(Connection& connection);

    void add(const Report& report);

    // Ends the COPY, and corrects what was sent before the conclusions were known.
    Staged finish(Conclusions conclusions);

private:
    void put_timing(const Timing& timing);
    void put_fix(const Fix& fix);
    void put_particulars(const Particulars& particulars);

    Connection& connection_;
    std::string buffer_;
    Staged staged_;
    bool has_doubtful_times_ = false;
};

} // namespace phen::load

// Stores a live feed's reports, a transaction at a time, and connects again when it must.
#pragma once

#include "load/database/stream.hpp"
#include "load/error.hpp"
#include "load/reports/report.hpp"
#include "load/reports/tally.hpp"

#include <span>

namespace phen::load {

// Whether trying again cannot help, as when a right or a table is missing.
bool is_lasting(const DatabaseError& error);

class BatchWriter {
public:
    BatchWriter(Connection& connection, const Stream& stream) : connection_(connection), stream_(stream) {}

    // Leaves out the reports that the server refuses for their values. After a DatabaseError the same batch
    // may be written again, as the first row for a vessel and instant wins.
    void write(std::span<Report> batch);

    const Tally& tally() const { return tally_; }

private:
    void write_or_split(std::span<const Report> reports);
    void commit(std::span<const Report> reports);

    Connection& connection_;
    const Stream& stream_;
    bool has_staging_table_ = false;
    KnownParticulars known_;
    Tally tally_;
};

} // namespace phen::load
